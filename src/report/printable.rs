//! Keeps what comes from programs and from file names from steering a terminal.

use std::fmt::Write;

/// Each such character is replaced by U+FFFD.
pub fn printable(text: &str) -> String {
    text.replace('\t', "    ").replace(steers, "\u{FFFD}")
}

/// The same JSON value, with each such character escaped. Serde escapes only those below a space.
pub fn printable_json(json: String) -> String {
    const DELETE: u8 = 0x7f;
    if json.bytes().all(|byte| byte < DELETE) {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        if character > ' ' && steers(character) {
            let _ = write!(escaped, "\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// A control character, a separator of lines, or one of Unicode's `Bidi_Control`, which reorder the text around them.
pub fn steers(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{061C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}'
        )
}
