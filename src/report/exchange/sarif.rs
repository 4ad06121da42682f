//! SARIF 2.1.0. A reachable target is an error with its path as a code flow, and an unknown one is
//! open. In a report of coverage, dead branches are the findings. Code hosts show every result as
//! an alert, so what is in order is only counted.

use crate::report::finding::Finding;
use crate::report::findings::{Evidence, Note, Report};
use crate::report::kinds::{Kind, kind_name};
use crate::report::outcome::{Novelty, Outcome};
use crate::report::place::Place;
use crate::report::{Show, exchange::paths, people::text, producer};
use module::{TargetKind, Undefined};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// GitHub refuses a run with more results, and shows no more steps of a flow.
const MOST_RESULTS: usize = 25_000;
const MOST_STEPS: usize = 1000;

pub fn sarif(report: &Report, show: Show) -> String {
    let kinds: BTreeMap<_, _> =
        report.targets.iter().map(|target| (kind_name(target.kind), target.kind)).collect();
    let notice = |text: &String| json!({"level": "warning", "message": message(text)});
    let notices = report.reason.iter().chain(&report.warnings).map(notice);
    let proof_warnings =
        report.targets.iter().flat_map(|finding| warnings_of_proof(report, finding));
    let mut properties = json!({
        "verdict": report.verdict,
        "assumptions": report.assumptions,
        "targets": {
            "reachable": report.count(Outcome::Reachable),
            "unreachable": report.count(Outcome::Unreachable),
            "unknown": report.count(Outcome::Unknown),
        },
    });
    if let Some(property) = &report.property {
        properties["property"] = json!(property);
    }
    crate::report::json(&json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": producer::NAME,
                "version": producer::VERSION,
                "semanticVersion": producer::VERSION,
                "rules": Vec::from_iter(kinds.values().copied().map(rule)),
            }},
            "invocations": [{
                "executionSuccessful": report.reason.is_none(),
                "toolExecutionNotifications": Vec::from_iter(notices.chain(proof_warnings)),
            }],
            "columnKind": "unicodeCodePoints",
            "results": results(report, show, &Vec::from_iter(kinds.keys().copied())),
            "properties": properties,
        }],
    }))
}

fn rule(kind: TargetKind) -> Value {
    let Kind { name, claim, advice } = Kind::of(kind);
    let evidence = if kind == TargetKind::Branch {
        "A warning means that no execution takes the branch."
    } else {
        "An error comes with an input that gets there, and with its path."
    };
    let (level, problem) = match kind {
        TargetKind::Branch => ("warning", "recommendation"),
        _ => ("error", "error"),
    };
    let mut properties =
        json!({"tags": ["correctness"], "precision": "very-high", "problem.severity": problem});
    if let Some((weakness, score)) = weakness(kind) {
        properties["tags"] =
            json!(["correctness", "security", format!("external/cwe/cwe-{weakness}")]);
        properties["security-severity"] = score.into();
    }
    let help = format!("{advice} An open result says what stands in the way, and what to do.");
    json!({
        "id": name,
        "name": name,
        "shortDescription": {"text": claim},
        "fullDescription": {"text": format!("{claim}. {evidence} An open result is undecided.")},
        "help": {"text": help, "markdown": help},
        "defaultConfiguration": {"level": level},
        "properties": properties,
    })
}

/// The number in the Common Weakness Enumeration, and a score in GitHub's band for high or medium.
fn weakness(kind: TargetKind) -> Option<(u32, &'static str)> {
    const HIGH: &str = "8.0";
    const MEDIUM: &str = "5.0";
    let TargetKind::Undefined(kind) = kind else { return None };
    match kind {
        Undefined::Bounds => Some((119, HIGH)),
        Undefined::Uninitialised => Some((457, MEDIUM)),
        Undefined::Null => Some((476, MEDIUM)),
        Undefined::Overflow => Some((190, MEDIUM)),
        Undefined::Division => Some((369, MEDIUM)),
        Undefined::Leak => Some((401, MEDIUM)),
        Undefined::Conversion => Some((681, MEDIUM)),
        Undefined::Stack => Some((674, MEDIUM)),
        Undefined::Shift
        | Undefined::Alignment
        | Undefined::Overlap
        | Undefined::ReadOnly
        | Undefined::Call
        | Undefined::Length
        | Undefined::Other => Some((758, MEDIUM)),
        Undefined::Wrap => None,
    }
}

/// The `kind` and `level` of a finding's result, if it needs one.
fn severity(finding: &Finding) -> Option<(&'static str, &'static str)> {
    let is_branch = finding.kind == TargetKind::Branch;
    match finding.outcome() {
        Outcome::Unknown => Some(("open", "none")),
        Outcome::Reachable => (!is_branch).then_some(("fail", "error")),
        Outcome::Unreachable => is_branch.then_some(("fail", "warning")),
    }
}

/// A proof is no result, but what it rests on must still be told.
fn warnings_of_proof(report: &Report, finding: &Finding) -> Vec<Value> {
    let Evidence::Unreachable { warnings, .. } = &finding.evidence else { return Vec::new() };
    let notice = |warning: &Note| {
        json!({
            "level": "warning",
            "message": message(&format!("{}: {}", finding.title(), warning.text)),
            "locations": [location(report, &finding.place)],
        })
    };
    warnings.iter().map(notice).collect()
}

/// `rules` has the names of the run's rules, in order. Open results are dropped first where there are too many.
fn results(report: &Report, show: Show, rules: &[&str]) -> Vec<Value> {
    let mut listed: Vec<_> = report.targets.iter().collect();
    listed.retain(|finding| {
        show > Show::Findings
            || finding.outcome() != Outcome::Unknown
            || finding.baseline == Some(Novelty::New)
    });
    listed.sort_by_key(|finding| {
        let is_open = finding.outcome() == Outcome::Unknown;
        (is_open, is_open && finding.baseline == Some(Novelty::Known))
    });
    let mut results = Vec::new();
    for finding in listed {
        let Some((kind, level)) = severity(finding) else { continue };
        let mut result = result(report, finding, kind, level);
        result["ruleIndex"] = json!(rules.iter().position(|&it| it == kind_name(finding.kind)));
        // GitHub computes `primaryLocationLineHash` itself, and warns of any other value.
        result["partialFingerprints"] = json!({"farreach/v1": finding.fingerprint});
        if report.has_baseline {
            let is_known = finding.baseline == Some(Novelty::Known);
            result["baselineState"] = if is_known { "unchanged" } else { "new" }.into();
        }
        results.push(result);
    }
    results.truncate(MOST_RESULTS);
    results
}

fn result(report: &Report, finding: &Finding, kind: &str, level: &str) -> Value {
    let outcome = finding.outcome();
    let explanation = text::explanation(&finding.evidence, text::Depth::Full);
    let mut place = location(report, &finding.place);
    place["logicalLocations"] = json!([{"name": finding.function, "kind": "function"}]);
    let mut result = json!({
        "ruleId": kind_name(finding.kind),
        "kind": kind,
        "level": level,
        "message": message(&format!("{}: {}\n{explanation}", report.word(outcome), finding.title())),
        "locations": [place],
        "properties": {"verdict": outcome},
    });
    let said = |place: &Place, text: &str| {
        let mut location = location(report, place);
        location["message"] = message(text);
        location
    };
    let related = |notes: &mut dyn Iterator<Item = &Note>| {
        let placed = notes.filter_map(|note| Some(said(note.place.as_ref()?, &note.text)));
        let numbered = placed.enumerate().map(|(id, mut location)| {
            location["id"] = id.into();
            location
        });
        Value::from_iter(numbered)
    };
    match &finding.evidence {
        Evidence::Reachable(reached) if let Some(replay) = &reached.replay => {
            let end = format!(
                "{}, with {}",
                finding.title(),
                crate::report::inputs::inline(&replay.input)
            );
            let steps =
                replay.path.iter().take(MOST_STEPS - 1).map(|step| said(&step.place, &step.text));
            let steps = steps.chain([said(&finding.place, &end)]).map(|it| json!({"location": it}));
            result["codeFlows"] = json!([{"threadFlows": [{"locations": Vec::from_iter(steps)}]}]);
            let callers = replay.stack.iter().map(|frame| said(&frame.place, &frame.function));
            let frames = [said(&finding.place, &finding.function)].into_iter().chain(callers);
            let frames = frames.take(MOST_STEPS).map(|it| json!({"location": it}));
            result["stacks"] = json!([{"frames": Vec::from_iter(frames)}]);
        }
        Evidence::Reachable(_) => {}
        Evidence::Unreachable { reasons, warnings, .. } => {
            result["relatedLocations"] = related(&mut reasons.iter().chain(warnings));
        }
        Evidence::Unknown { causes, .. } => {
            result["relatedLocations"] = related(&mut causes.iter())
        }
    }
    result
}

fn location(report: &Report, place: &Place) -> Value {
    let mut physical = json!({"artifactLocation": {"uri": uri(&place.file)}});
    if let Some(excerpt) = place.excerpt(&report.files) {
        let start = excerpt.before.chars().count() + 1;
        physical["region"] = json!({
            "startLine": place.line,
            "startColumn": start,
            "endLine": place.line,
            "endColumn": start + excerpt.marked.chars().count(),
            "snippet": {"text": excerpt.marked},
        });
    }
    json!({"physicalLocation": physical})
}

/// In SARIF, braces mark a message's arguments and brackets its links.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}

fn uri(path: &str) -> String {
    let path = paths::from_working_folder(Path::new(path));
    let encoded = path.as_os_str().as_bytes().iter().map(|&byte| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    });
    let scheme = if path.is_absolute() { "file://" } else { "" };
    scheme.to_owned() + &encoded.collect::<String>()
}
