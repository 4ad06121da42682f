//! What a witness has the library give: standard input, files, the environment, and numbers.

use super::arguments::bytes;
use super::notation;
use analysis::Witness;
use base::numbers::{Cells, IntType};
use module::{Module, SourceId, SourceKind, StubBehaviour, ValueType};
use std::borrow::Cow;

/// The behaviour of the function that the source is a result of.
pub fn behaviour(module: &Module, source: SourceId) -> Option<&StubBehaviour> {
    let SourceKind::Result(stub) = module[source].kind else { return None };
    Some(&module.interface.stubs[stub].behaviour)
}

fn is_of_library(behaviour: &StubBehaviour) -> bool {
    matches!(
        behaviour,
        StubBehaviour::Library
            | StubBehaviour::Scanning
            | StubBehaviour::Callback
            | StubBehaviour::Allocator
    )
}

/// Whether the source says if a number follows in standard input.
pub fn is_scan_status(module: &Module, source: SourceId) -> bool {
    behaviour(module, source) == Some(&StubBehaviour::Scanning)
        && module[source].ty.bits() == IntType::unsigned(2)
}

/// The texts that a source spells, if it spells any.
pub fn texts(module: &Module, source: SourceId, cells: &Cells) -> Option<Vec<Cells<u8>>> {
    if behaviour(module, source) != Some(&StubBehaviour::Library)
        || module[source].ty.bits().bits != 9
    {
        return None;
    }
    let values: Vec<_> = cells.iter().collect();
    let pieces = values.strip_suffix(&[0]).unwrap_or(&values).split(|&value| value == 0);
    Some(pieces.map(|piece| Cells::compressed(piece).map(|value| value as u8)).collect())
}

/// What the program's own functions without a body give.
pub fn own_calls<'w>(module: &Module, witness: &'w Witness) -> Cow<'w, Cells<(SourceId, i64)>> {
    if !module.interface.stubs.iter().any(|stub| is_of_library(&stub.behaviour)) {
        return Cow::Borrowed(&witness.calls);
    }
    let own = witness
        .calls
        .iter()
        .filter(|&(source, _)| !behaviour(module, source).is_some_and(is_of_library));
    Cow::Owned(Cells::compressed(&own.collect::<Vec<_>>()))
}

/// Whether a shell gives all that the calls do: standard input, and no variable of the environment.
pub fn needs_no_harness(module: &Module, witness: &Witness) -> bool {
    witness.calls.blocks().iter().flat_map(|block| &block.pattern).all(|&(source, value)| {
        match behaviour(module, source) {
            Some(StubBehaviour::Scanning) => true,
            Some(StubBehaviour::Library) => value == 0 && module[source].name == "getenv()",
            _ => false,
        }
    })
}

pub fn scans_numbers(module: &Module) -> bool {
    module.interface.stubs.iter().any(|stub| stub.behaviour == StubBehaviour::Scanning)
}

/// `None` if the program does not read it.
pub fn standard_input(module: &Module, witness: &Witness) -> Option<Cells<u8>> {
    if !scans_numbers(module) {
        return Some(bytes(module, &witness.input, module.interface.standard_input.as_ref()?));
    }
    let mut text = Cells::new();
    for block in witness.calls.blocks() {
        let lines: Vec<_> = block.pattern.iter().map(|&call| scanned_line(module, call)).collect();
        let whole = block.len() / lines.len() as u64;
        let rest = block.len() as usize % lines.len();
        for (times, piece) in [(whole, lines.concat()), (1, lines[..rest].concat())] {
            text.push(times * piece.len() as u64, piece.into_bytes());
        }
    }
    Some(text)
}

fn scanned_line(module: &Module, (source, word): (SourceId, i64)) -> String {
    match module[source].ty {
        _ if behaviour(module, source) != Some(&StubBehaviour::Scanning) => String::new(),
        _ if is_scan_status(module, source) => if word > 1 { "?\n" } else { "" }.into(),
        ValueType::Float(float) if !float.decode(word.into()).is_finite() => {
            format!("{}\n", float.decode(word.into()))
        }
        ty => notation::number(ty, ty.bits().wrap_word(word.into())) + "\n",
    }
}
