//! Response files: a word `@FILE` stands for the words in that file. Clang is never left to read one.

use super::paths::{anchored, identity};
use base::text::read_text;
use std::path::{Path, PathBuf};

const DEEPEST: usize = 16;
const MOST_FILES: usize = 256;
const MOST_BYTES: u64 = 4 << 20;

/// Reads the response files of one command. The limits hold for all of them together.
pub struct Responses<'a> {
    folder: &'a Path,
    open: Vec<PathBuf>,
    bytes: u64,
    pub read: Vec<PathBuf>,
}

impl<'a> Responses<'a> {
    pub fn in_folder(folder: &'a Path) -> Self {
        Self { folder, open: Vec::new(), bytes: 0, read: Vec::new() }
    }

    pub fn expand(&mut self, words: &[String]) -> Result<Vec<String>, String> {
        let mut expanded = Vec::new();
        for word in words {
            match word.strip_prefix('@') {
                Some(name) => expanded.extend(self.words_in(&anchored(self.folder, name))?),
                None => expanded.push(word.clone()),
            }
        }
        Ok(expanded)
    }

    fn words_in(&mut self, file: &Path) -> Result<Vec<String>, String> {
        let wrong = |cause: &str| format!("the response file {} {cause}", file.display());
        let about = file.metadata().map_err(|cause| wrong(&format!("cannot be read: {cause}")))?;
        self.bytes = self.bytes.saturating_add(about.len());
        self.read.push(file.to_owned());
        if !about.is_file() {
            return Err(wrong("is no regular file"));
        } else if self.open.contains(&identity(file)) {
            return Err(wrong("includes itself"));
        } else if self.open.len() == DEEPEST {
            return Err(wrong(&format!("is nested deeper than the limit of {DEEPEST}")));
        } else if self.read.len() > MOST_FILES {
            return Err(wrong(&format!("is past the limit of {MOST_FILES} for one command")));
        } else if self.bytes > MOST_BYTES {
            return Err(wrong(&format!("is past the limit of {} MiB", MOST_BYTES >> 20)));
        }
        let text = read_text(file).map_err(|cause| cause.to_string())?;
        let words = split(&text).ok_or_else(|| wrong("ends within quotes"))?;
        self.open.push(identity(file));
        let expanded = self.expand(&words);
        self.open.pop();
        expanded
    }
}

/// Splits as GCC does. Unlike a shell, it has no comments, and a backslash escapes everywhere.
fn split(text: &str) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        if letter == '\\' {
            word.get_or_insert_default().extend(letters.next());
        } else if quote == Some(letter) {
            quote = None;
        } else if quote.is_none() && matches!(letter, '"' | '\'') {
            quote = Some(letter);
            word.get_or_insert_default();
        } else if quote.is_none() && letter.is_ascii_whitespace() {
            words.extend(word.take());
        } else {
            word.get_or_insert_default().push(letter);
        }
    }
    words.extend(word);
    quote.is_none().then_some(words)
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn words_are_split_as_gcc_does() {
        let words = split("-DA='b c'\r\n #x -DS=\\\"s\\\" \"\" 'it\\'s'").unwrap();
        assert_eq!(words, ["-DA=b c", "#x", "-DS=\"s\"", "", "it's"]);
        assert_eq!(split("'open"), None);
    }
}
