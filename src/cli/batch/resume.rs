//! Decides which results of an earlier run still stand, and takes the others out of its file.

use super::fingerprint::Fingerprint;
use super::forwarded::Forwarded;
use super::journal::Journal;
use super::programs;
use super::record::Record;
use super::worker::Worker;
use crate::cli::exit_codes::BAD_USAGE;
use crate::cli::{Failure, output};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The journal at `path`, and its results for `share` that still stand, by their programs'
/// identities. Results for other programs stay in the file.
pub fn resume(
    path: &Path,
    share: &[PathBuf],
    worker: &Worker,
) -> Result<(Journal, HashMap<PathBuf, Record>), Failure> {
    let begun = begun(path);
    let (mut journal, mut records) = Journal::resume(path)?;
    let options = worker.options.as_text();
    if let Some(other) = records.iter().find(|it| !Forwarded::agree(&it.options, &options)) {
        return Err(Failure::Usage(format!(
            "{} was made with other options; resume it with `{}`, or choose another name",
            path.display(),
            other.options.join(" ")
        )));
    }
    let by_identity: HashMap<_, _> = share
        .iter()
        .map(|program| (programs::identity(&programs::name(program)), program))
        .collect();
    let mut has_outdated = false;
    records.retain_mut(|record| {
        let program = by_identity.get(&programs::identity(&record.input));
        if record.fingerprint.is_none() {
            record.fingerprint = Some(match (program, begun) {
                (Some(program), Some(begun)) => worker.fingerprint(program, begun),
                (None, _) | (_, None) => Fingerprint::default(),
            });
        }
        let Some(program) = program.filter(|_| !worker.lifetime.has_passed()) else { return true };
        // Bad input may have been mended by a file that was not there to be read.
        let stands = record.exit_code != BAD_USAGE
            && record.fingerprint.as_ref().is_some_and(|it| it.holds(&worker.named_files(program)));
        if !stands {
            output::tell(&format!(
                "{}: checked again, as its files may have changed",
                record.input
            ));
            has_outdated = true;
        }
        stands
    });
    // The fingerprints that a signal has cut short must not be stored.
    if has_outdated && !worker.lifetime.has_passed() {
        journal.replace(&records)?;
    }
    let identified = |record: Record| (programs::identity(&record.input), record);
    Ok((journal, records.into_iter().map(identified).collect()))
}

/// A time before the file's first result was written, for results that have no fingerprint. The
/// time of its last write alone is too late, but is the earlier one in a copy that kept it.
fn begun(path: &Path) -> Option<SystemTime> {
    let found = path.metadata().ok()?;
    Some(found.created().ok()?.min(found.modified().ok()?))
}
