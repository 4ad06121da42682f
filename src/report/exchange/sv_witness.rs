//! SV-COMP witnesses, format 2.0: a violation sequence, or the loop invariants of a proof.

use crate::report::exchange::test_suite::is_nondet;
use crate::report::{Task, Unwritable, exchange::constraint, exchange::specification, producer};
use analysis::{Verdict, Witness};
use module::{Module, Span, Target};
use serde_json::{Value, json};

/// Past so many values the sequence leaves the rest open, which the format allows.
const MOST_WAYPOINTS: usize = 20_000;

/// `None` unless some target is reachable or all are unreachable.
pub fn sv_witness(task: &Task, verdicts: &[Verdict]) -> Option<Result<String, Unwritable>> {
    let module = &*task.module;
    let mut refusal = None;
    for (target, verdict) in module.targets.iter().zip(verdicts) {
        let Verdict::Reachable { witness, .. } = verdict else { continue };
        match specification::violated(task, target) {
            Ok(violated) => {
                let segments = violation(task, target, witness);
                return Some(document(task, "violation_sequence", &violated, &segments));
            }
            Err(cause) => refusal = Some(cause),
        }
    }
    if let Some(cause) = refusal {
        return Some(Err(cause));
    }
    let invariants = invariants(module, verdicts)?;
    let proved = specification::proved(task);
    Some(proved.and_then(|proved| document(task, "invariant_set", &proved, &invariants)))
}

fn document(
    task: &Task,
    entry_type: &str,
    specification: &str,
    content: &[Value],
) -> Result<String, Unwritable> {
    let metadata = metadata(task, specification);
    let entry = json!([{"entry_type": entry_type, "metadata": metadata, "content": content}]);
    serde_norway::to_string(&entry).map_err(|cause| Unwritable(cause.to_string()))
}

fn violation(task: &Task, target: &Target, witness: &Witness) -> Vec<Value> {
    let module = &*task.module;
    let mut places = std::collections::HashMap::new();
    let calls = witness.calls.iter().take(MOST_WAYPOINTS);
    let returns =
        calls.filter(|&(source, _)| is_nondet(module, source)).filter_map(|(id, word)| {
            let source = &module[id];
            let place =
                places.entry(id).or_insert_with(|| closing_parenthesis(module, source.span));
            let value = constraint::result_is(source.ty, word.into());
            Some(json!({
                "type": "function_return",
                "action": "follow",
                "location": place.clone()?,
                "constraint": {"value": value, "format": "acsl_expression"},
            }))
        });
    let mut place = location(module, full_expression(task, target.span));
    place["function"] = target.function.as_str().into();
    let end = json!({"type": "target", "action": "follow", "location": place});
    returns.chain([end]).map(|waypoint| json!({"segment": [{"waypoint": waypoint}]})).collect()
}

/// Where the full expression around `span` starts. What lies in none is a statement itself.
fn full_expression(task: &Task, span: Span) -> Span {
    let file = &task.module[span.file].path;
    match task.outline.full_expression(file, span.offset..span.offset + span.length) {
        Some(full) => Span { line: full.line, column: full.column, ..span },
        None => span,
    }
}

/// Each proof's invariants hold by themselves, so those of several proofs hold together.
fn invariants(module: &Module, verdicts: &[Verdict]) -> Option<Vec<Value>> {
    let mut entries = Vec::new();
    for verdict in verdicts {
        let Verdict::Unreachable { proof, .. } = verdict else { return None };
        for invariant in proof.invariants.iter().filter(|it| is_loop_keyword(module, it.span)) {
            let entry = json!({"invariant": {
                "type": "loop_invariant",
                "location": location(module, invariant.span),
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

fn metadata(task: &Task, specification: &str) -> Value {
    let sources = producer::hashed_sources(task);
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

fn location(module: &Module, span: Span) -> Value {
    json!({"file_name": module[span.file].path, "line": span.line, "column": span.column})
}

/// `None` for a call that a macro hides.
fn closing_parenthesis(module: &Module, call: Span) -> Option<Value> {
    let text = module[call.file].text.get(call.offset as usize..)?.get(..call.length as usize)?;
    let before = text.strip_suffix(b")").filter(|_| text.starts_with(b"__VERIFIER_nondet_"))?;
    let line = call.line + before.iter().filter(|&&byte| byte == b'\n').count() as u32;
    let start = if line == call.line { call.column } else { 1 };
    let column = start + before.rsplit(|&byte| byte == b'\n').next()?.len() as u32;
    Some(location(module, Span { line, column, ..call }))
}

fn is_loop_keyword(module: &Module, span: Span) -> bool {
    let text = module.text(span).unwrap_or_default();
    let word = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next();
    matches!(word, Some("for" | "while" | "do")) && !module[span.file].model
}

/// A random one, of version 4.
fn uuid() -> String {
    let bits = fastrand::u128(..) & !(0xF << 76 | 0x3 << 62) | 0x4 << 76 | 0x2 << 62;
    let digits = format!("{bits:032x}");
    [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| &digits[group]).join("-")
}
