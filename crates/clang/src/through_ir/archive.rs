//! Adds the files of the database that the named ones need, as a linker takes the members of an archive.
//! A file's text tells which to try first.

use super::files::Files;
use crate::build::{self, Spare, identity};
use crate::clang::{self, Job, Translated};
use crate::needed::outermost_words;
use crate::options::Options;
use base::names::readable;
use base::{Deadline, Error};
use llvm::Input;
use module::{Cause, FUZZER_ENTRY};
use rustc_hash::FxHashSet;

const ENTRIES: [&str; 2] = ["main", FUZZER_ENTRY];

struct Unread {
    job: Job,
    words: FxHashSet<String>,
}

/// `listed` has the project's files if all of them count, as they do where a target may lie in any. Gives what
/// stops proofs, since a file that is left out may have code which runs without a call.
pub(super) fn add(
    files: &mut Files,
    listed: Vec<Job>,
    own: &[Input],
    options: &mut Options,
    warnings: &mut Vec<String>,
    deadline: &Deadline,
) -> Result<Option<Cause>, Error> {
    let takes_all = !listed.is_empty();
    let mut unread = candidates(files, listed, options, deadline)?;
    let named: FxHashSet<String> = files
        .translated
        .iter()
        .flat_map(|it| it.input.unit.sole_definitions())
        .map(String::from)
        .collect();
    let (mut spare, mut failures) = (Vec::<(Job, Translated)>::new(), Vec::new());
    let lacking = loop {
        let mut wanted = files.needs(own).names;
        wanted.retain(|name| !is_of_system(name));
        let is_wanted = |(_, file): &mut (Job, Translated)| {
            takes_all || file.input.unit.definitions().any(|name| wanted.contains(name))
        };
        if let Some((job, file)) = spare.extract_if(.., is_wanted).next() {
            files.jobs.push(job);
            files.translated.push(file);
            continue;
        }
        let keys: Vec<_> = wanted.iter().map(|name| last_words(name)).collect();
        let is_likely =
            |it: &mut Unread| keys.iter().any(|key| key.iter().all(|word| it.words.contains(word)));
        let mut batch: Vec<_> = unread.extract_if(.., is_likely).collect();
        if batch.is_empty() && (takes_all || !wanted.is_empty() || !options.cover) {
            batch = std::mem::take(&mut unread);
        }
        if batch.is_empty() {
            break wanted;
        }
        let outcomes =
            clang::in_parallel(&batch, |it| clang::translate(&it.job, &files.sanitizers, deadline));
        for (Unread { job, words }, outcome) in batch.into_iter().zip(outcomes) {
            match outcome {
                // It is another program, or the named files replace it.
                Ok(file)
                    if file
                        .input
                        .unit
                        .sole_definitions()
                        .any(|it| named.contains(it) || ENTRIES.contains(&it) && !takes_all) => {}
                Ok(file) => spare.push((job, file)),
                Err(Error::OutOfTime) => return Err(Error::OutOfTime),
                Err(error) => failures.push((words, error)),
            }
        }
    };
    let may_define = |words: &FxHashSet<String>| {
        lacking.iter().any(|name| last_words(name).iter().all(|it| words.contains(it)))
    };
    if let Some((_, error)) = failures.into_iter().find(|(words, _)| may_define(words)) {
        return Err(error);
    }
    tracing::debug!(?lacking, "no file defines these");
    if files.jobs.len() > files.named {
        options.entry = options
            .entry
            .take()
            .or(ENTRIES.into_iter().find(|it| named.contains(*it)).map(String::from));
        let names = |files: &[Translated]| {
            build::harness::listed(files.iter().map(|it| it.input.file.path.as_str()))
        };
        let (own, others) = files.translated.split_at(files.named);
        warnings.push(format!(
            "the program is {} with the project's {}",
            names(own),
            names(others)
        ));
    }
    let has_unbidden_code = |(_, it): &&(Job, Translated)| {
        it.input.unit.has_unbidden_code(|path| it.input.file.system_paths.contains(path))
    };
    let left_out = spare
        .iter()
        .find(has_unbidden_code)
        .map(|(job, _)| job)
        .or(unread.first().map(|it| &it.job));
    Ok(left_out.map(|job| {
        format!(
            "the constructors of {}, which is not named and which no call needs,",
            job.command.file.display()
        )
        .into()
    }))
}

/// The project's files for the same machine, but for those that are included or that seem to be other programs.
fn candidates(
    files: &Files,
    mut jobs: Vec<Job>,
    options: &Options,
    deadline: &Deadline,
) -> Result<Vec<Unread>, Error> {
    let mut present: Vec<_> = files.jobs.iter().map(|job| identity(&job.command.file)).collect();
    present
        .extend(files.translated.iter().flat_map(|it| &it.headers).map(|header| identity(header)));
    if jobs.is_empty() {
        let spares = build::spares(&present, options, deadline)?.into_iter();
        jobs = spares.filter_map(|Spare { command, .. }| command.and_then(Job::new).ok()).collect();
    }
    jobs.retain(|job| {
        job.command.platform.fits(&files.jobs[0].command.platform)
            && !present.contains(&identity(&job.command.file))
    });
    Ok(jobs.into_iter().map(|job| Unread { words: outermost_words(&job.text), job }).collect())
}

fn is_of_system(name: &str) -> bool {
    const PREFIXES: [&str; 9] = [
        "llvm.",
        "__",
        "_ZSt",
        "_ZNSt",
        "_ZNKSt",
        "_ZNS",
        "_ZTVN10__cxxabiv1",
        "_ZTH",
        "LLVMFuzzer",
    ];
    PREFIXES.into_iter().any(|prefix| name.starts_with(prefix))
        || surroundings::BuiltIn::named(base::names::plain(name)).is_some()
        || surroundings::is_library(name, false)
}

/// The last two words of a name, without the arguments of templates. A definition most likely spells those.
fn last_words(name: &str) -> Vec<String> {
    let name = readable(name)
        .replace("{vtable(", "")
        .replace("typeinfo for", "")
        .replace("[abi:cxx11]", "");
    let mut depth = 0_usize;
    let is_outside = |letter: &char| {
        depth = (depth + usize::from(*letter == '<')).saturating_sub(usize::from(*letter == '>'));
        depth == 0
    };
    let name: String = name.chars().filter(is_outside).collect();
    let words = name.rsplit(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).take(2).map(String::from).collect()
}
