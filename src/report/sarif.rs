//! SARIF 2.1.0. A reachable target is an error with its path as a code flow, an unknown one is
//! open, and an unreachable one passes. In a report of coverage, dead branches are the findings.

use super::findings::{Evidence, Finding, Note, Outcome, Report};
use super::place::Place;
use super::{producer, text};
use serde_json::{Value, json};

const RULES: &[(&str, &str)] = &[
    ("call", "A watched function can be called"),
    ("assertion", "An assertion can fail"),
    ("line", "A chosen line or label can be reached"),
    ("branch", "A branch is dead, or no test for it was found"),
    ("overflow", "Signed arithmetic can overflow"),
    ("bounds", "An access can lie outside its object"),
    ("null", "A null pointer can be dereferenced"),
    ("division", "A divisor can be zero"),
    ("shift", "A shift can be invalid"),
    ("undefined", "Behaviour can be undefined"),
];

pub fn sarif(report: &Report) -> String {
    let is_used = |(id, _): &&(&str, &str)| report.targets.iter().any(|target| target.kind == *id);
    let rules = RULES.iter().filter(is_used);
    let rules = rules.map(|(id, text)| json!({"id": id, "shortDescription": {"text": text}}));
    let notices = report.reason.iter().map(|reason| json!({"message": message(reason)}));
    super::json(&json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": producer::NAME,
                "version": producer::VERSION,
                "rules": Vec::from_iter(rules),
            }},
            "invocations": [{
                "executionSuccessful": report.reason.is_none(),
                "toolExecutionNotifications": Vec::from_iter(notices),
            }],
            "columnKind": "unicodeCodePoints",
            "results": Vec::from_iter(report.targets.iter().map(|it| result(report, it))),
            "properties": {"verdict": report.verdict, "assumptions": report.assumptions},
        }],
    }))
}

fn result(report: &Report, finding: &Finding) -> Value {
    let outcome = finding.outcome();
    let (kind, level) = match (outcome, finding.kind == "branch") {
        (Outcome::Unknown, _) => ("open", "none"),
        (Outcome::Reachable, false) => ("fail", "error"),
        (Outcome::Unreachable, true) => ("fail", "warning"),
        _ => ("pass", "none"),
    };
    let explanation = text::explanation(&finding.evidence);
    let mut place = location(report, &finding.place);
    place["logicalLocations"] = json!([{"name": finding.function, "kind": "function"}]);
    let mut result = json!({
        "ruleId": finding.kind,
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
            let end = format!("{}, with {}", finding.title(), text::inline(&replay.input));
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
    let encoded = path.trim_start_matches("./").bytes().map(|byte| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    });
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &encoded.collect::<String>()
}
