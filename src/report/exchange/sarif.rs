//! SARIF 2.1.0. A reachable target is an error with its path as a code flow, and an unknown one is
//! open. In a report of coverage, dead branches are the findings. Code hosts show every result as
//! an alert, so what is in order is only counted.

use crate::module::TargetKind;
use crate::report::findings::{Evidence, Finding, Note, Outcome, Report};
use crate::report::kinds::{Kind, kind_name};
use crate::report::place::Place;
use crate::report::{exchange::paths, people::text, producer};
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub fn sarif(report: &Report) -> String {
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
                "rules": Vec::from_iter(kinds.into_values().map(rule)),
            }},
            "invocations": [{
                "executionSuccessful": report.reason.is_none(),
                "toolExecutionNotifications": Vec::from_iter(notices.chain(proof_warnings)),
            }],
            "columnKind": "unicodeCodePoints",
            "results": results(report),
            "properties": properties,
        }],
    }))
}

fn rule(kind: TargetKind) -> Value {
    let Kind { name, claim, advice } = Kind::of(kind);
    let evidence = if kind == TargetKind::Branch {
        "A warning means that no execution without undefined behaviour takes the branch."
    } else {
        "An error comes with an input that gets there, and with its path."
    };
    json!({
        "id": name,
        "shortDescription": {"text": claim},
        "fullDescription": {"text": format!("{claim}. {evidence} An open result is undecided.")},
        "help": {"text": format!("{advice} For an open result, try a longer --timeout.")},
    })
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

fn results(report: &Report) -> Vec<Value> {
    let mut results = Vec::new();
    // Targets without a result count too, so that a changed verdict renumbers nothing.
    let mut occurrences = HashMap::<String, usize>::new();
    for finding in &report.targets {
        let hash = content_hash(report, finding);
        let occurrence = occurrences.entry(hash.clone()).or_default();
        *occurrence += 1;
        if let Some((kind, level)) = severity(finding) {
            let mut result = result(report, finding, kind, level);
            // The only fingerprint that GitHub reads.
            result["partialFingerprints"] =
                json!({"primaryLocationLineHash": format!("{hash}:{occurrence}")});
            results.push(result);
        }
    }
    results
}

/// Of what stays when a target's line moves, or is indented anew.
fn content_hash(report: &Report, finding: &Finding) -> String {
    const DIGITS: usize = 16;
    let mut parts = vec![uri(&finding.place.file), finding.function.clone()];
    parts.push(kind_name(finding.kind).into());
    if let Some(excerpt) = finding.place.excerpt(&report.files) {
        for text in [excerpt.before, excerpt.marked, excerpt.after] {
            parts.push(text.split_whitespace().collect());
        }
    }
    producer::sha256(parts.join("\n").as_bytes())[..DIGITS].into()
}

fn result(report: &Report, finding: &Finding, kind: &str, level: &str) -> Value {
    let outcome = finding.outcome();
    let explanation = text::explanation(&finding.evidence);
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
        Evidence::Reachable { replay: Some(replay), .. } => {
            let end = format!(
                "{}, with {}",
                finding.title(),
                crate::report::inputs::inline(&replay.input)
            );
            let steps = replay.path.iter().map(|step| said(&step.place, &step.text));
            let steps = steps.chain([said(&finding.place, &end)]).map(|it| json!({"location": it}));
            result["codeFlows"] = json!([{"threadFlows": [{"locations": Vec::from_iter(steps)}]}]);
        }
        Evidence::Reachable { .. } => {}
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
