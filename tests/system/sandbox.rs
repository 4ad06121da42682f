//! Runs the executable in a folder of its own, with real tools or faulty ones.

use serde_json::Value;
use std::ffi::OsString;
use std::fs::File;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const FARREACH: &str = env!("CARGO_BIN_EXE_farreach");

/// Far beyond what any step needs on a loaded machine, and far below a mock's hang.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Sandbox {
    folder: tempfile::TempDir,
    environment: Vec<(&'static str, OsString)>,
}

/// A process that is killed when its test ends.
pub struct Running {
    child: Child,
    streams: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), environment: Vec::new() }
    }

    /// A sandbox that holds `text` as `program.c`.
    pub fn with_program(text: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("program.c", text);
        sandbox
    }

    pub fn set(mut self, variable: &'static str, value: impl Into<OsString>) -> Self {
        self.environment.push((variable, value.into()));
        self
    }

    pub fn faulty_solver(self, fault: &str) -> Self {
        let beside = Path::new(FARREACH).with_file_name("z3");
        let found = if beside.is_file() { beside.into() } else { "z3".into() };
        let real = std::env::var_os("FARREACH_Z3").unwrap_or(found);
        self.set("FARREACH_Z3", mock("z3")).set("REAL_Z3", real).set("FAULT", fault)
    }

    pub fn faulty_clang(self, fault: &str) -> Self {
        let real = std::env::var_os("FARREACH_CLANG").unwrap_or("clang".into());
        self.set("FARREACH_CLANG", mock("clang")).set("REAL_CLANG", real).set("FAULT", fault)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    /// Empty for a file that does not exist.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// The names of all files, at any depth.
    pub fn files(&self) -> Vec<String> {
        let found = glob::glob(self.path("**/*").to_str().unwrap()).unwrap().map(Result::unwrap);
        let name = |file: PathBuf| file.strip_prefix(&self.folder).unwrap().display().to_string();
        found.filter(|path| path.is_file()).map(name).collect()
    }

    /// `arguments` are split as by a shell.
    pub fn run(&self, arguments: &str) -> Finished {
        self.start(arguments).finish()
    }

    pub fn start(&self, arguments: &str) -> Running {
        self.start_with(arguments, |_| {})
    }

    pub fn start_with(&self, arguments: &str, adjust: impl FnOnce(&mut Command)) -> Running {
        let streams = tempfile::tempdir().unwrap();
        let stream = |name| File::create(streams.path().join(name)).unwrap();
        let mut command = Command::new(FARREACH);
        command.args(shlex::split(arguments).unwrap()).current_dir(&self.folder);
        command.envs(self.environment.iter().cloned());
        // SAFETY: the function makes only a system call, which is safe after a fork.
        unsafe { command.pre_exec(heed_interrupts) };
        adjust(command.stdin(Stdio::null()).stdout(stream("output")).stderr(stream("errors")));
        Running { child: command.spawn().unwrap(), streams }
    }

    /// Runs as if the disk were full once a file has `bytes`.
    pub fn run_on_full_disk(&self, arguments: &str, bytes: u64) -> Finished {
        let (errors, writer) = std::io::pipe().unwrap();
        let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
        let apply_limit = move || {
            // SAFETY: `limit` is valid, and no handler is installed.
            unsafe {
                libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
                libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
            }
            Ok(())
        };
        let running = self.start_with(arguments, |command| {
            // SAFETY: the closure makes only system calls, which are safe after a fork.
            unsafe { command.stdout(Stdio::null()).stderr(writer).pre_exec(apply_limit) };
        });
        Finished { errors: std::io::read_to_string(errors).unwrap(), ..running.finish() }
    }

    /// Runs as after `ulimit -v`.
    pub fn run_in_address_space(&self, arguments: &str, kibibytes: u64) -> Finished {
        let limit = libc::rlimit { rlim_cur: kibibytes << 10, rlim_max: kibibytes << 10 };
        // SAFETY: `limit` is valid.
        let apply_limit = move || match unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) } {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        };
        let running = self.start_with(arguments, |command| {
            // SAFETY: the closure makes only a system call, which is safe after a fork.
            unsafe { command.pre_exec(apply_limit) };
        });
        running.finish()
    }

    /// The mocks that have shown their fault so far.
    pub fn faulty_processes(&self) -> Vec<u32> {
        assert_eq!(self.read("unknown-fault"), "");
        self.read("faulty").lines().map(|id| id.parse().unwrap()).collect()
    }

    pub fn wait_for_fault(&self) {
        wait_until("a mock shows its fault", || !self.faulty_processes().is_empty());
    }

    /// Fails if no mock showed its fault, or if one stays behind.
    pub fn assert_faulty_processes_end(&self) {
        let processes = self.faulty_processes();
        assert!(!processes.is_empty(), "no mock showed its fault");
        // A zombie has ended; only its new parent has not noticed yet.
        let ended = |&id: &u32| status(id).first().is_none_or(|state| state == "Z");
        wait_until("every child has ended", || processes.iter().all(ended));
    }
}

impl Running {
    pub fn signal(&self, signal: i32) {
        // SAFETY: the child is not reaped yet, so the id is still its own.
        assert_eq!(unsafe { libc::kill(self.child.id().cast_signed(), signal) }, 0);
    }

    /// The time that it has computed for, which is the same under any load.
    pub fn processor_time(&self) -> Duration {
        const USER_TICKS: usize = 11;
        Duration::from_millis(10) * status(self.child.id())[USER_TICKS].parse().unwrap()
    }

    pub fn finish(mut self) -> Finished {
        wait_until("farreach ends", || self.child.try_wait().unwrap().is_some());
        let read = |name| std::fs::read_to_string(self.streams.path().join(name)).unwrap();
        let (output, errors) = (read("output"), read("errors"));
        Finished { code: self.child.wait().unwrap().code(), output, errors }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Finished {
    /// The JSON report of a run that must have exited with `code`.
    #[track_caller]
    pub fn report(&self, code: i32) -> Value {
        assert_eq!(self.code, Some(code), "{self:#?}");
        serde_json::from_str(&self.output).unwrap_or_else(|cause| panic!("{cause}: {self:#?}"))
    }

    /// The run exited with `code`, gave no report, and its message has each of `phrases`.
    #[track_caller]
    pub fn assert_error(&self, code: i32, phrases: &[&str]) {
        assert_eq!((self.code, &*self.output), (Some(code), ""), "{self:#?}");
        assert!(!self.errors.contains("panicked"), "{self:#?}");
        for phrase in phrases {
            assert!(self.errors.contains(phrase), "no `{phrase}` in {self:#?}");
        }
    }

    /// The verdict is unknown, and the reason has `phrase`.
    #[track_caller]
    pub fn assert_unknown(&self, phrase: &str) {
        let report = self.report(5);
        assert_eq!(report["verdict"], "unknown");
        let targets = report["targets"].as_array().unwrap();
        let mut reasons = targets.iter().chain([&report]).flat_map(|part| part["reason"].as_str());
        assert!(reasons.any(|reason| reason.contains(phrase)), "no `{phrase}` in {report:#}");
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A script's background jobs ignore Ctrl-C, and their children inherit that.
fn heed_interrupts() -> std::io::Result<()> {
    // SAFETY: no handler is installed.
    match unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) } {
        libc::SIG_ERR => Err(std::io::Error::last_os_error()),
        _ => Ok(()),
    }
}

fn mock(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/system/mocks").join(name)
}

/// The fields of `/proc/ID/stat` from the state on; none for a process that is gone.
fn status(id: u32) -> Vec<String> {
    let text = std::fs::read_to_string(format!("/proc/{id}/stat")).unwrap_or_default();
    text.rsplit(')').next().unwrap().split_whitespace().map(String::from).collect()
}
