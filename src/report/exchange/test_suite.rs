//! Test suites in Test-Comp's format, version 1.1.

use crate::report::surroundings::standard_input;
use crate::report::{Task, Unwritable, kind_name, notation, producer};
use analysis::Witness;
use base::numbers::Float;
use clang::Goal;
use module::{Module, SourceId, SourceKind, TargetId, TargetKind, ValueType};
use quick_xml::escape::escape;
use std::collections::BTreeSet;

/// The format cannot count repeats, so a test of more values would take gigabytes.
const MOST_VALUES: u64 = 20_000_000;

/// The content of `metadata.xml`.
pub fn test_metadata(task: &Task) -> String {
    let entry = &task.module.interface.entry;
    let (file, hash) = producer::hashed_sources(task).into_iter().next().unwrap_or_default();
    let fields = [
        ("sourcecodelang", "C".into()),
        ("producer", format!("{} {}", producer::NAME, producer::VERSION)),
        ("specification", specification(task)),
        ("programfile", file.replace(char::is_control, "\u{FFFD}")),
        ("programhash", hash),
        ("entryfunction", entry.clone()),
        ("architecture", if task.is_32_bit() { "32bit" } else { "64bit" }.into()),
        ("creationtime", producer::now()),
    ];
    let elements = fields.map(|(name, value)| format!("  <{name}>{}</{name}>\n", escape(value)));
    format!("{}<test-metadata>\n{}</test-metadata>\n", prolog("test-metadata"), elements.concat())
}

/// In words where Test-Comp has no property for the targets.
fn specification(task: &Task) -> String {
    let module = &*task.module;
    let error_function = match task.property.as_ref().map(|property| &property.goal) {
        Some(Goal::NeverCalls(name) | Goal::CoverCall(name)) => Some(name.as_str()),
        Some(Goal::NoOverflow | Goal::MemorySafety | Goal::MemoryCleanup | Goal::CoverBranches)
        | None => producer::error_function(task),
    };
    let entry = &module.interface.entry;
    let cover = |edges: &str| format!("COVER( init({entry}()), FQL(COVER EDGES({edges})) )");
    if task.options.cover {
        cover("@DECISIONEDGE")
    } else if let Some(name) = error_function {
        cover(&format!("@CALL({name})"))
    } else {
        let kinds: BTreeSet<_> = module.targets.iter().map(|it| kind_name(it.kind)).collect();
        format!("Reach Farreach's targets from {entry}: {}", Vec::from_iter(kinds).join(", "))
    }
}

/// One `input` for each call of a nondet function, in order; or else for each number of standard input.
pub fn test_case(module: &Module, witness: &Witness) -> Result<String, Unwritable> {
    if witness.calls.len() > MOST_VALUES {
        return Err(Unwritable(format!(
            "the input has {} values, and the limit for a test case is {}; --harness has none",
            notation::grouped(witness.calls.len()),
            notation::grouped(MOST_VALUES)
        )));
    }
    let is_error = |&target: &TargetId| module[target].kind == TargetKind::Call;
    let covers = if witness.reached.iter().any(is_error) { " coversError=\"true\"" } else { "" };
    let mut xml = format!("{}<testcase{covers}>\n", prolog("testcase"));
    xml.extend(numbers_of_standard_input(module, witness).into_iter().flatten().map(input));
    for block in witness.calls.blocks() {
        let element = |&(source, word): &(SourceId, i64)| match module[source].ty {
            _ if !is_nondet(module, source) => String::new(),
            // As a double, which a consumer that reads doubles then narrows exactly.
            ValueType::Float(float) => {
                let double = Float::Double.encode(float.decode(word.into()));
                input(notation::number(ValueType::Float(Float::Double), double))
            }
            ty => input(notation::number(ty, word.into())),
        };
        let elements: Vec<_> = block.pattern.iter().map(element).collect();
        xml.extend(elements.iter().cycle().take(block.len() as usize).map(String::as_str));
    }
    Ok(xml + "</testcase>\n")
}

/// TestCov hands a test's values to the program as lines of standard input. So a program that calls no
/// nondet function can read them there itself, if numbers are all that it reads.
fn numbers_of_standard_input(module: &Module, witness: &Witness) -> Option<Vec<String>> {
    let mut calls = witness.calls.blocks().iter().flat_map(|block| &block.pattern);
    if calls.any(|&(source, _)| is_nondet(module, source)) {
        return None;
    }
    let bytes = standard_input(module, witness).filter(|bytes| bytes.len() <= MOST_VALUES)?;
    let text = String::from_utf8(bytes.iter().collect()).ok()?;
    text.lines().map(|line| line.parse::<f64>().is_ok().then(|| line.to_owned())).collect()
}

/// Whether a test case holds the values of this source.
pub fn is_nondet(module: &Module, source: SourceId) -> bool {
    matches!(module[source].kind, SourceKind::Result(stub)
        if module.interface.stubs[stub].name.starts_with("__VERIFIER_nondet_"))
}

fn input(value: String) -> String {
    format!("  <input>{value}</input>\n")
}

/// TestCov skips a file unless these are its first two lines.
fn prolog(root: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n\
         <!DOCTYPE {root} PUBLIC \"+//IDN sosy-lab.org//DTD test-format {root} 1.1//EN\" \
         \"https://sosy-lab.org/test-format/{root}-1.1.dtd\">\n"
    )
}
