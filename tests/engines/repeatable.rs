//! With `--effort`, cores and load change only the speed.

use crate::in_project;
use serde_json::Value;
use std::process::{Child, Command, Stdio};

/// A parser with all its checks, its branches, and small programs that several engines race for.
const QUESTIONS: [&str; 5] = [
    "check examples/lexer.c --check all",
    "cover examples/lexer.c",
    "cover tests/harnesses/c_tokens.c",
    "check tests/programs/paper/matrix_rows.c --entry matrix_rows",
    "check tests/programs/paper/packets.c --entry packets --engine search",
];

fn start(question: &str, effort: f64, jobs: usize) -> Child {
    let mut farreach = Command::new(env!("CARGO_BIN_EXE_farreach"));
    farreach.current_dir(in_project("")).args(question.split(' ')).args(["--format", "json"]);
    farreach.args([format!("--effort={effort}"), format!("--jobs={jobs}")]);
    farreach.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("the binary")
}

fn report(run: Child) -> String {
    String::from_utf8(run.wait_with_output().expect("its output").stdout).expect("text")
}

fn verdicts(report: &str) -> Vec<Value> {
    let report: Value = serde_json::from_str(report).expect("a report");
    let targets = report["targets"].as_array().expect("targets");
    targets.iter().map(|target| target["verdict"].clone()).collect()
}

#[test]
fn the_report_is_the_same_on_any_number_of_cores_and_under_load() {
    for question in QUESTIONS {
        let alone = report(start(question, 1.5, 1));
        assert!(verdicts(&alone).iter().any(|verdict| verdict != "unknown"), "{question}");
        for crowded in [2, 8].map(|jobs| start(question, 1.5, jobs)).map(report) {
            assert!(crowded == alone, "{question}");
        }
    }
}

#[test]
fn twice_the_effort_loses_no_verdict() {
    let reports = [0.01, 0.02, 0.04, 0.08, 0.16, 0.32].map(|effort| start(QUESTIONS[2], effort, 2));
    let series = reports.map(|run| verdicts(&report(run)));
    for pair in series.windows(2) {
        assert!(pair[0].iter().zip(&pair[1]).all(|(less, more)| less == "unknown" || less == more));
    }
    assert_ne!(series.first(), series.last());
}

#[test]
fn a_target_that_the_effort_leaves_open_asks_for_more() {
    let report = report(start(QUESTIONS[0], 0.001, 2));
    assert!(report.contains("the effort was spent") && report.contains("try --effort 60"));
    assert!(!report.contains("try --timeout"));
}
