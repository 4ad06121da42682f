//! A folder of tests that several runs may use, one after another or at once.
//!
//! A run removes only a file that it created itself and that no other run can be using. A run under
//! way shows by its shared lock on the folder. One that has ended has changed the [`Stamp`] of each
//! file that its report may name, by writing it again or by a [`claim`].

use super::Failure;
use super::artifact::Artifact;
use super::files::{self, Stamp};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub struct SharedFolder<'a> {
    pub path: &'a Path,
    lock: Option<File>,
    created: Vec<Created>,
}

struct Created {
    test: String,
    path: PathBuf,
    stamp: Stamp,
}

/// How long to wait for a run that is removing files. A lock that lasts longer is some other program's.
const PATIENCE: Duration = Duration::from_secs(2);

impl<'a> SharedFolder<'a> {
    pub fn enter(path: &'a Path) -> Result<Self, Failure> {
        files::create_folder(path)?;
        let lock = File::open(path).ok();
        let start = Instant::now();
        while let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock_shared)
            && start.elapsed() < PATIENCE
        {
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok(Self { path, lock, created: Vec::new() })
    }

    pub fn note_created(&mut self, test: &str, path: PathBuf, stamp: Stamp) {
        self.created.push(Created { test: test.into(), path, stamp });
    }

    /// This run will name no further file.
    pub fn leave(&self) {
        if let Some(lock) = &self.lock {
            let _ = lock.unlock();
        }
    }

    /// Removes what this run created for needless tests. Where the folder cannot be locked, all stay.
    pub fn prune(self, is_needless: impl Fn(&str) -> bool) {
        if self.lock.as_ref().is_none_or(|lock| lock.try_lock().is_err()) {
            return;
        }
        for Created { test, path, stamp } in &self.created {
            if is_needless(test) && path.metadata().is_ok_and(|now| Stamp::of(&now) == *stamp) {
                // One that cannot be removed is still a good test.
                let _ = std::fs::remove_file(path);
            }
        }
        self.leave();
    }
}

/// Keeps the run that created a test from removing it. False if the file is not there.
pub fn claim(path: &Path, artifact: Artifact) -> bool {
    /// The present time might equal the stamp's, since some file systems count in such steps.
    const STEP: Duration = Duration::from_secs(2);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if path.is_file() && artifact.could_have_name(&name) {
        let _ = File::open(path).and_then(|it| it.set_modified(it.metadata()?.modified()? - STEP));
    }
    path.exists()
}
