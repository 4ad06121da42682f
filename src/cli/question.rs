//! The words of the user's own command that say which program and which targets are meant.

use crate::report::Question;
use clap::Command;

/// Leaves out the outputs, and `--only`. `words` follow the name of `command`, which has accepted them.
pub fn question(command: &Command, words: impl IntoIterator<Item = String>) -> Question {
    let mut question = Question::default();
    let mut words = words.into_iter();
    while let Some(word) = words.next() {
        if word == "--" {
            question.for_clang = words.collect();
            break;
        }
        let name = word.strip_prefix("--").and_then(|rest| rest.split('=').next());
        let option =
            command.get_arguments().find(|option| name.is_some() && option.get_long() == name);
        match option {
            Some(option)
                if option.get_help_heading() == Some("Output") || option.get_id() == "only" =>
            {
                if option.get_action().takes_values() && !word.contains('=') {
                    words.next();
                }
            }
            _ => question.words.push(word),
        }
    }
    question
}

#[cfg(test)]
mod tests {
    use super::question;
    use clap::{Args, Command};

    #[test]
    fn outputs_are_left_out_and_flags_for_clang_come_last() {
        let command = crate::cli::check::Arguments::augment_args(Command::new("check"));
        let line =
            "a.c --format json -I inc --only=a.c:3 --check bounds --corpus out -- -DX --format";
        let found = question(&command, line.split(' ').map(String::from));
        assert_eq!(found.words, ["a.c", "-I", "inc", "--check", "bounds"]);
        assert_eq!(found.for_clang, ["-DX", "--format"]);
    }
}
