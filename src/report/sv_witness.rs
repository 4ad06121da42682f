//! SV-COMP witnesses, format 2.0: a violation sequence, or the loop invariants of a proof.

use super::test_suite::is_nondet;
use super::{Task, Unwritable, notation, producer};
use crate::analysis::{Verdict, Witness};
use crate::flowgraph::{Program, Span, TargetId, Undefined, ValueType};
use serde_json::{Value, json};

/// Past so many values the sequence leaves the rest open, which the format allows.
const MOST_WAYPOINTS: usize = 20_000;

/// `None` unless some target is reachable or all are unreachable.
pub fn sv_witness(task: &Task, verdicts: &[Verdict]) -> Option<Result<String, Unwritable>> {
    let program = &task.graph.program;
    let violated = program.target_ids().zip(verdicts).find_map(|(target, verdict)| match verdict {
        Verdict::Reachable { witness, .. } => Some(violation(program, target, witness)),
        _ => None,
    });
    let (entry_type, content) = match violated {
        Some(segments) => ("violation_sequence", segments),
        None => ("invariant_set", invariants(program, verdicts)?),
    };
    let entry = json!([{"entry_type": entry_type, "metadata": metadata(task), "content": content}]);
    Some(serde_norway::to_string(&entry).map_err(|cause| Unwritable(cause.to_string())))
}

fn violation(program: &Program, target: TargetId, witness: &Witness) -> Vec<Value> {
    let mut places = std::collections::HashMap::new();
    let calls = witness.calls.iter().take(MOST_WAYPOINTS);
    let returns =
        calls.filter(|&(source, _)| is_nondet(program, source)).filter_map(|(id, word)| {
            let source = &program[id];
            let is_finite =
                !matches!(source.ty, ValueType::Float(it) if !it.decode(word.into()).is_finite());
            let place =
                places.entry(id).or_insert_with(|| closing_parenthesis(program, source.span));
            let value = format!("\\result == {}", notation::number(source.ty, word.into()));
            Some(json!({
                "type": "function_return",
                "action": "follow",
                "location": place.clone().filter(|_| is_finite)?,
                "constraint": {"value": value, "format": "acsl_expression"},
            }))
        });
    let mut place = location(program, program[target].span);
    place["function"] = program[target].function.as_str().into();
    let end = json!({"type": "target", "action": "follow", "location": place});
    returns.chain([end]).map(|waypoint| json!({"segment": [{"waypoint": waypoint}]})).collect()
}

/// Each proof's invariants hold by themselves, so those of several proofs hold together.
fn invariants(program: &Program, verdicts: &[Verdict]) -> Option<Vec<Value>> {
    let mut entries = Vec::new();
    for verdict in verdicts {
        let Verdict::Unreachable { proof, .. } = verdict else { return None };
        for invariant in proof.invariants.iter().filter(|it| is_loop_keyword(program, it.span)) {
            let entry = json!({"invariant": {
                "type": "loop_invariant",
                "location": location(program, invariant.span),
                "value": invariant.expression,
                "format": "c_expression",
            }});
            if !entries.contains(&entry) {
                entries.push(entry);
            }
        }
    }
    Some(entries)
}

fn metadata(task: &Task) -> Value {
    let sources = producer::hashed_sources(task);
    let formula = match (producer::error_function(task), &task.options.checks[..]) {
        (None, [Undefined::Overflow]) => "G ! overflow".into(),
        (name, _) => format!("G ! call({}())", name.unwrap_or("reach_error")),
    };
    let entry = &task.graph.program.interface.entry;
    let specification = match &task.property {
        Some(property) => property.text.clone(),
        None => format!("CHECK( init({entry}()), LTL({formula}) )"),
    };
    json!({
        "format_version": "2.0",
        "uuid": uuid(),
        "creation_time": producer::now(),
        "producer": {"name": producer::NAME, "version": producer::VERSION},
        "task": {
            "input_files": Vec::from_iter(sources.iter().map(|(path, _)| path)),
            "input_file_hashes": Value::from_iter(sources.iter().cloned()),
            "specification": specification,
            "data_model": task.data_model(),
            "language": "C",
        },
    })
}

fn location(program: &Program, span: Span) -> Value {
    json!({"file_name": program[span.file].path, "line": span.line, "column": span.column})
}

/// `None` for a call that a macro hides.
fn closing_parenthesis(program: &Program, call: Span) -> Option<Value> {
    let text = program[call.file].text.get(call.offset as usize..)?.get(..call.length as usize)?;
    let before = text.strip_suffix(b")").filter(|_| text.starts_with(b"__VERIFIER_nondet_"))?;
    let line = call.line + before.iter().filter(|&&byte| byte == b'\n').count() as u32;
    let start = if line == call.line { call.column } else { 1 };
    let column = start + before.rsplit(|&byte| byte == b'\n').next()?.len() as u32;
    Some(location(program, Span { line, column, ..call }))
}

fn is_loop_keyword(program: &Program, span: Span) -> bool {
    let text = program.text(span).unwrap_or_default();
    let word = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next();
    matches!(word, Some("for" | "while" | "do")) && !program[span.file].model
}

/// A random one, of version 4.
fn uuid() -> String {
    let bits = fastrand::u128(..) & !(0xF << 76 | 0x3 << 62) | 0x4 << 76 | 0x2 << 62;
    let digits = format!("{bits:032x}");
    [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| &digits[group]).join("-")
}
