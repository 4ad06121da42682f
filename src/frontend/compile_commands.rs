//! The flags for each file: from a `compile_commands.json`, when there is one.

use super::clang::Command;
use super::text::read_text;
use super::{Error, Options};
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub fn file_in(place: &Path) -> PathBuf {
    if place.is_dir() { place.join("compile_commands.json") } else { place.to_owned() }
}

/// One command for each of `sources`; with no sources, for each C file of the database.
pub fn commands(sources: &[PathBuf], options: &Options) -> Result<Vec<Command>, Error> {
    let mut listed = options
        .compile_commands
        .as_deref()
        .map(|place| read(&file_in(place)))
        .transpose()?
        .unwrap_or_default();
    let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if !sources.is_empty() {
        let flags = |file: &Path| {
            listed
                .iter()
                .find(|command| identity(&command.file) == identity(file))
                .map(|command| command.flags.clone())
        };
        listed = sources
            .iter()
            .map(|file| Command { file: file.clone(), flags: flags(file).unwrap_or_default() })
            .collect();
    }
    let mut seen = std::collections::HashSet::new();
    listed.retain(|command| seen.insert(identity(&command.file)));
    listed.iter_mut().for_each(|command| command.flags.extend_from_slice(&options.clang_arguments));
    if listed.is_empty() {
        return Err(Error::Usage("there is no C file to read; name one".into()));
    }
    Ok(listed)
}

fn read(path: &Path) -> Result<Vec<Command>, Error> {
    let wrong = |cause: String| Error::Usage(format!("{}: {cause}", path.display()));
    let entries: Vec<Entry> = serde_json::from_str(&read_text(path)?)
        .map_err(|cause| wrong(format!("not a compilation database: {cause}")))?;
    let in_c = entries
        .into_iter()
        .filter(|entry| entry.file.extension().is_some_and(|end| end == "c" || end == "i"));
    in_c.map(|entry| {
        let words = entry.arguments.or_else(|| shlex::split(entry.command.as_deref()?));
        let words = words.ok_or_else(|| {
            wrong(format!(
                "the entry for {} has no readable `command` or `arguments`",
                entry.file.display()
            ))
        })?;
        let folder = path.parent().unwrap_or(Path::new("")).join(entry.directory);
        Ok(Command { file: folder.join(entry.file), flags: flags_that_matter(&words, &folder) })
    })
    .collect()
}

/// The flags that change what the source means, with their paths anchored at `folder`.
fn flags_that_matter(words: &[String], folder: &Path) -> Vec<String> {
    const WITH_PATH: [&str; 6] =
        ["-isystem", "-iquote", "-idirafter", "-include", "-imacros", "-I"];
    const WHOLE: &[&str] = &[
        "--sysroot=",
        "-fno-signed-char",
        "-fno-unsigned-char",
        "-fno-wrapv",
        "-fshort-wchar",
        "-fpack-struct",
        "-mms-bitfields",
        "-fms-extensions",
        "-std=",
        "-ansi",
        "-funsigned-char",
        "-fsigned-char",
        "-fwrapv",
        "-fno-strict-overflow",
        "-fshort-enums",
        "-m32",
        "-pthread",
    ];
    let (mut kept, mut words) = (Vec::new(), words.iter());
    while let Some(word) = words.next() {
        if word == "-include-pch" {
            words.next();
        } else if let Some(definition) =
            word.strip_prefix("-Wp,").filter(|rest| rest.starts_with("-D"))
        {
            kept.extend(definition.split(',').map(String::from));
        } else if let Some(flag) =
            WITH_PATH.iter().chain(&["-D", "-U"]).find(|flag| word.starts_with(**flag))
        {
            let value = Some(&word[flag.len()..])
                .filter(|value| !value.is_empty())
                .or_else(|| words.next().map(String::as_str))
                .unwrap_or_default();
            kept.push((*flag).to_owned());
            kept.push(if WITH_PATH.contains(flag) {
                folder.join(value).to_string_lossy().into()
            } else {
                value.to_owned()
            });
        } else if WHOLE.iter().any(|flag| word.starts_with(flag)) {
            kept.push(word.clone());
        }
    }
    kept
}
