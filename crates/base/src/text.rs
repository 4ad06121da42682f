//! Reads text files in the encodings in which people save them.

use crate::error::Error;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

pub const LARGEST_FILE: u64 = 64 << 20;

pub struct Content {
    pub bytes: Vec<u8>,
    /// Whether they had to be converted.
    pub was_utf16: bool,
}

/// The bytes of a string literal are part of a C program, so only UTF-16 is converted.
pub fn read_bytes(path: &Path) -> Result<Content, Error> {
    read_at_most(path, LARGEST_FILE)
}

pub fn read_text(path: &Path) -> Result<String, Error> {
    read_long_text(path, LARGEST_FILE)
}

/// As [`read_text`], for a file of up to `largest` bytes.
pub fn read_long_text(path: &Path, largest: u64) -> Result<String, Error> {
    Ok(decoded(&read_at_most(path, largest)?.bytes))
}

/// A whole text or a piece of one, without its byte-order mark.
pub fn decoded(bytes: &[u8]) -> String {
    unmarked_encoding(bytes).decode(bytes).0.into_owned()
}

/// The encodings that the manual promises for a text with no byte-order mark.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, _, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, _, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

fn read_at_most(path: &Path, largest: u64) -> Result<Content, Error> {
    let refusal = |cause: &str| Err(Error::Usage(format!("{} {cause}", path.display())));
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(largest + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::reading(path, cause))?;
    if bytes.len() as u64 > largest {
        return refusal(&format!("is larger than the limit of {} MiB", largest >> 20));
    } else if let [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] = bytes[..] {
        return refusal("is UTF-32; save it as UTF-8");
    }
    let (text, encoding, is_broken) = unmarked_encoding(&bytes).decode(&bytes);
    if ![UTF_16LE, UTF_16BE].contains(&encoding) {
        Ok(Content { bytes, was_utf16: false })
    } else if is_broken {
        refusal("starts as UTF-16 but is not valid UTF-16; save it as UTF-8")
    } else {
        Ok(Content { bytes: text.into_owned().into_bytes(), was_utf16: true })
    }
}
