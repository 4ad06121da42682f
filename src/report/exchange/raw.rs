//! An input as a fuzzer keeps it, and as a shell would pass it.

use crate::report::arguments::{Argument, bytes};
use crate::report::inputs::{needs_failure, test_name};
use crate::report::surroundings::{needs_no_harness, scans_numbers, standard_input};
use crate::report::{Unwritable, notation};
use analysis::Witness;
use base::numbers::Cells;
use module::{Module, Parameter, SiteId};

/// No file of bytes is written that is larger.
pub const LARGEST: u64 = 1 << 30;

/// What a raw file stands for: the data of a libFuzzer entry, or else standard input.
pub fn raw_parameter(module: &Module) -> Option<&Parameter> {
    let is_sized = |it: &&Parameter| {
        it.array().is_some_and(|array| module.site(SiteId::of(array.object)).is_borrowed)
    };
    module.interface.parameters.iter().chain(&module.interface.standard_input).find(is_sized)
}

pub fn has_raw_form(module: &Module) -> bool {
    raw_parameter(module).is_some() || scans_numbers(module)
}

pub fn raw_input(module: &Module, witness: &Witness) -> Result<Vec<u8>, Unwritable> {
    let content = raw_parameter(module).map(|it| bytes(module, &witness.input, it));
    let content = content.or_else(|| standard_input(module, witness)).unwrap_or_default();
    within_limit(content.len())?;
    Ok(content.iter().collect())
}

pub fn within_limit(bytes: u64) -> Result<(), Unwritable> {
    if bytes <= LARGEST {
        return Ok(());
    }
    let size = notation::grouped(bytes);
    let limit = LARGEST >> 30;
    Err(Unwritable(format!("the input has {size} bytes, and the limit is {limit} GiB")))
}

/// A line for Bash, where the arguments of `main` and standard input are all the input. Long
/// standard input comes from the file that `--corpus` writes; long arguments are left to a harness.
pub fn command_line(module: &Module, witness: &Witness) -> Option<String> {
    const LONGEST_WORD: u64 = 400;
    let interface = &module.interface;
    if interface.entry != "main"
        || !needs_no_harness(module, witness)
        || needs_failure(module, witness)
    {
        return None;
    }
    let content = standard_input(module, witness);
    let words =
        match interface.parameters.first().map(|it| Argument::of(module, &witness.input, it)) {
            Some(Argument::Words(words)) => words,
            _ => content.as_ref().map(|_| Vec::new())?,
        };
    if words.iter().any(|word| word.len() > LONGEST_WORD) {
        return None;
    }
    let arguments: String = words.iter().skip(1).map(|word| format!(" {}", quoted(word))).collect();
    let command = match words.first().filter(|name| !name.is_empty()) {
        Some(name) => format!("(exec -a {} ./program{arguments})", quoted(name)),
        None => format!("./program{arguments}"),
    };
    Some(match content {
        None => command,
        Some(content) if content.is_empty() => format!("{command} < /dev/null"),
        Some(content) if content.len() > LONGEST_WORD => {
            format!("{command} < CORPUS/{}", test_name(module, witness))
        }
        Some(content) => format!("printf '{}' | {command}", escaped(&content, b"%-")),
    })
}

fn quoted(word: &Cells<u8>) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_./:=,+".contains(&byte);
    match escaped(word, b"") {
        text if !word.is_empty() && word.iter().all(is_plain) => text,
        text if text.contains('\\') => format!("$'{text}'"),
        text => format!("'{text}'"),
    }
}

/// With octal escapes, which `printf` and `$'…'` both read.
fn escaped(bytes: &Cells<u8>, special: &[u8]) -> String {
    let spelt = |byte: u8| match byte {
        b'\n' => "\\n".into(),
        b' '..=b'~' if !b"\\'".contains(&byte) && !special.contains(&byte) => {
            char::from(byte).into()
        }
        _ => format!("\\{byte:03o}"),
    };
    bytes.iter().map(spelt).collect()
}
