//! Reads a fuzzer's dictionary: on each line a quoted word, perhaps after a name and `=`.

use super::Failure;
use base::text::read_bytes;
use std::path::PathBuf;

pub fn read(paths: &[PathBuf]) -> Result<Vec<Vec<u8>>, Failure> {
    let mut words = Vec::new();
    for path in paths {
        let text = read_bytes(path)?.bytes;
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
        for (line, number) in text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).zip(1..) {
            if line.is_empty() || line.starts_with(b"#") {
                continue;
            }
            let refusal = |cause| Failure::Usage(format!("{}:{number}: {cause}", path.display()));
            words.push(word(line).map_err(refusal)?);
        }
    }
    Ok(words)
}

fn word(line: &[u8]) -> Result<Vec<u8>, &'static str> {
    const UNQUOTED: &str = "a word of a dictionary stands in double quotes, as in name=\"word\"";
    const BAD_ESCAPE: &str = "a backslash must start \\\\, \\\" or \\xHH";
    let start = line.iter().position(|&byte| byte == b'"').ok_or(UNQUOTED)?;
    let mut rest = line[start + 1..].strip_suffix(b"\"").ok_or(UNQUOTED)?;
    let mut word = Vec::new();
    loop {
        let (byte, length) = match *rest {
            [] => return Ok(word),
            [b'\\', escaped @ (b'\\' | b'"'), ..] => (escaped, 2),
            [b'\\', b'x', high, low, ..] => {
                let digit = |digit: u8| char::from(digit).to_digit(16).ok_or(BAD_ESCAPE);
                ((16 * digit(high)? + digit(low)?) as u8, 4)
            }
            [b'\\', ..] => return Err(BAD_ESCAPE),
            [byte, ..] => (byte, 1),
        };
        word.push(byte);
        rest = &rest[length..];
    }
}

#[cfg(test)]
mod tests {
    use super::word;

    #[test]
    fn a_word_is_read_with_its_escapes() {
        assert_eq!(word(br#"tag@2="a\x0A\"\\""#).unwrap(), b"a\n\"\\");
        for bad in [&b"plain"[..], b"\"open", br#""\n""#, br#""\xZZ""#] {
            assert!(word(bad).is_err());
        }
    }
}
