//! How the user called Farreach, so that a report can say what to call next.

use super::place::Place;
use base::Fuel;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub struct Invocation {
    pub timeout: Duration,
    pub effort: Option<Fuel>,
    /// The words that name the program and the question. `None` where no replay is to be offered.
    pub question: Option<Question>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Question {
    pub words: Vec<String>,
    /// Those after `--`.
    pub for_clang: Vec<String>,
}

impl Invocation {
    /// The command that shows one finding natively.
    pub fn replay_command(&self, place: &Place) -> Option<String> {
        let Question { words, for_clang } = self.question.as_ref()?;
        let mut all = vec!["farreach".to_owned(), "replay".to_owned()];
        all.extend_from_slice(words);
        all.extend(["--only".to_owned(), format!("{}:{}", place.file, place.line)]);
        if !for_clang.is_empty() {
            all.push("--".into());
            all.extend_from_slice(for_clang);
        }
        Some(all.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" "))
    }

    /// The options for limits that are worth a new try.
    pub fn wider_limits(&self) -> String {
        let wider = |limit: Duration| limit.as_secs().saturating_mul(10).max(60);
        let effort = self.effort.map(|effort| format!("--effort {}", wider(effort.usual_time())));
        let timeout =
            (self.timeout < Duration::MAX).then(|| format!("--timeout {}", wider(self.timeout)));
        Vec::from_iter(effort.into_iter().chain(timeout)).join(" ")
    }
}

/// As a shell takes it.
pub fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_./:=,+@".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}
