//! Reads text files as people save them: with a byte-order mark, or in UTF-16.

use super::Error;
use std::io::Read;
use std::path::Path;

pub const LARGEST_FILE: u64 = 64 << 20;

pub struct Content {
    pub bytes: Vec<u8>,
    /// Whether they had to be converted.
    pub was_utf16: bool,
}

pub fn read_bytes(path: &Path) -> Result<Content, Error> {
    read_at_most(path, LARGEST_FILE)
}

fn read_at_most(path: &Path, largest: u64) -> Result<Content, Error> {
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(path).and_then(|file| file.take(largest + 1).read_to_end(&mut bytes));
    read.map_err(|cause| Error::Read { path: path.into(), cause })?;
    if bytes.len() as u64 > largest {
        return Err(Error::Usage(format!(
            "{} is larger than the limit of {} MiB",
            path.display(),
            largest >> 20
        )));
    }
    let (units, decode): (_, fn([u8; 2]) -> u16) = match &bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(Error::Usage(format!("{} is UTF-32; save it as UTF-8", path.display())));
        }
        [0xFF, 0xFE, rest @ ..] => (rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => (rest, u16::from_be_bytes),
        all @ [1..=255, 0, _, 0, ..] => (all, u16::from_le_bytes),
        all @ [0, 1..=255, 0, _, ..] => (all, u16::from_be_bytes),
        _ => return Ok(Content { bytes, was_utf16: false }),
    };
    let (pairs, odd) = units.as_chunks::<2>();
    let text = String::from_utf16(&pairs.iter().copied().map(decode).collect::<Vec<_>>())
        .ok()
        .filter(|_| odd.is_empty());
    let broken = || {
        Error::Usage(format!(
            "{} starts as UTF-16 but is not valid UTF-16; save it as UTF-8",
            path.display()
        ))
    };
    Ok(Content { bytes: text.ok_or_else(broken)?.into_bytes(), was_utf16: true })
}

/// The file as text. Bytes that are not UTF-8 are taken as Latin-1.
pub fn read_text(path: &Path) -> Result<String, Error> {
    read_long_text(path, LARGEST_FILE)
}

/// As [`read_text`], for a file of up to `largest` bytes.
pub fn read_long_text(path: &Path, largest: u64) -> Result<String, Error> {
    let bytes = read_at_most(path, largest)?.bytes;
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|other| other.as_bytes().iter().map(|&byte| char::from(byte)).collect());
    Ok(text.trim_start_matches('\u{FEFF}').to_owned())
}
