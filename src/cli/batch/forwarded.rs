//! The options that a batch passes on to each `check`.
//!
//! They are taken from the definition of `check`, so that a new one needs no change here, and a
//! wrong value is refused once, before any work.

use crate::cli::check;
use crate::cli::options::LimitArguments;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::LazyLock;

pub struct Forwarded {
    pub limits: LimitArguments,
    pub property: Option<PathBuf>,
    /// With defaults spelt out and in a fixed order, so that equal settings have equal words.
    pub words: Vec<OsString>,
}

impl Forwarded {
    pub fn as_text(&self) -> Vec<String> {
        self.words.iter().map(|word| word.to_string_lossy().into_owned()).collect()
    }

    /// Whether two lists of words ask for the same. One from an earlier version lacks the
    /// defaults of the options that came later.
    pub fn agree(one: &[String], other: &[String]) -> bool {
        chosen(one) == chosen(other)
    }
}

impl Args for Forwarded {
    fn augment_args(command: Command) -> Command {
        command.args(options())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Forwarded {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let (trailing, named): (Vec<_>, Vec<_>) = options().into_iter().partition(Arg::is_last_set);
        let words = named.iter().chain(&trailing).flat_map(|option| words(option, matches));
        Ok(Self {
            limits: LimitArguments::from_arg_matches(matches)?,
            property: matches.get_one("property").cloned(),
            words: words.collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|updated| *self = updated)
    }
}

/// Those of `check`, less its inputs and the outputs, which one program would take from the next.
/// A batch has its own `--jobs`.
fn options() -> Vec<Arg> {
    let check = check::Arguments::augment_args(Command::new("check"));
    let is_shared = |option: &&Arg| {
        option.get_help_heading() != Some("Output")
            && !["inputs", "dump_queries", "cores"].contains(&option.get_id().as_str())
    };
    check.get_arguments().filter(is_shared).cloned().collect()
}

/// The words that do not merely spell out a default.
fn chosen(words: &[String]) -> Vec<&String> {
    static DEFAULTS: LazyLock<Vec<String>> = LazyLock::new(|| {
        let mut defaults = Vec::new();
        for option in options() {
            let Some(long) = option.get_long() else { continue };
            for value in option.get_default_values() {
                defaults.push(format!("--{long}={}", value.to_string_lossy()));
            }
        }
        defaults
    });
    let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
    let (named, trailing) = words.split_at(end);
    named.iter().filter(|word| !DEFAULTS.contains(word)).chain(trailing).collect()
}

fn words(option: &Arg, matches: &ArgMatches) -> Vec<OsString> {
    let Some(values) = matches.get_raw(option.get_id().as_str()) else { return Vec::new() };
    let name = match (option.get_long(), option.get_short()) {
        (Some(long), _) => format!("--{long}"),
        (None, Some(short)) => format!("-{short}"),
        (None, None) => return ["--".into()].into_iter().chain(values.map(Into::into)).collect(),
    };
    if option.get_action().takes_values() {
        values.map(|value| [name.as_ref(), "=".as_ref(), value].into_iter().collect()).collect()
    } else {
        values.filter(|value| *value == "true").map(|_| (&name).into()).collect()
    }
}
