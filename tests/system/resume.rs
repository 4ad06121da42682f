//! `batch --resume` keeps a result exactly as long as the files that it rests on are the same.

use crate::sandbox::Sandbox;
use serde_json::Value;
use std::time::Duration;

const RESUME: &str = "batch a.c b.c task.yml --jobs 1 --output results --resume";
/// What version 0.1.0 wrote for the programs of [`project`], before results had fingerprints.
const WITHOUT_FINGERPRINTS: &str = include_str!("data/results_without_fingerprints.jsonl");

const GUARDED: &str = "\
#include \"config.h\"
void reach_error(void), other(void);
int main(void) {
    other();
#if ON
    reach_error();
#endif
    if (0) reach_error();
}
";
const NEVER: &str = "void reach_error(void);\nint main(void) { if (0) reach_error(); }\n";
const ALWAYS: &str = "void reach_error(void);\nint main(void) { reach_error(); }\n";

/// Each makes the named programs reachable.
const CHANGES: [(&str, &str, &[&str]); 5] = [
    ("b.c", ALWAYS, &["b.c"]),
    ("config.h", "#define ON 1\n", &["a.c", "task.yml"]),
    ("a.c", ALWAYS, &["a.c", "task.yml"]),
    ("goal.prp", "CHECK( init(main()), LTL(G ! call(other())) )", &["task.yml"]),
    ("task.yml", "input_files: always.c\n", &["task.yml"]),
];

#[test]
fn a_change_to_any_file_that_was_read_outdates_a_result() {
    for (file, text, reachable) in CHANGES {
        let sandbox = project();
        assert_eq!(sandbox.run(RESUME).code, Some(0));
        assert_only_these_are_redone(&sandbox, file, text, reachable);
    }
}

#[test]
fn a_file_that_is_saved_unchanged_outdates_nothing() {
    let sandbox = project();
    sandbox.run(RESUME);
    let before = sandbox.read("results");
    sandbox.write("a.c", GUARDED);
    assert_eq!(sandbox.run(RESUME).code, Some(0));
    assert_eq!(sandbox.read("results"), before);
}

#[test]
fn a_program_is_tried_again_once_its_header_is_there() {
    let sandbox = project();
    std::fs::remove_file(sandbox.path("config.h")).unwrap();
    assert_eq!(sandbox.run(RESUME).code, Some(2));
    sandbox.write("config.h", "");
    assert_eq!(sandbox.run(RESUME).code, Some(0));
    assert_eq!(sandbox.read("results").lines().count(), 3);
}

#[test]
fn results_without_fingerprints_resume_and_merge_whole() {
    let sandbox = project();
    let (first, _) = WITHOUT_FINGERPRINTS.split_once('\n').unwrap();
    sandbox.write("results", &format!("{first}\n"));
    assert_eq!(sandbox.run(RESUME).code, Some(0));
    let resumed = sandbox.read("results");
    assert!(resumed.starts_with(first) && resumed.lines().count() == 3, "{resumed}");

    sandbox.write("old", WITHOUT_FINGERPRINTS);
    assert_eq!(sandbox.run("batch --merge old").output, WITHOUT_FINGERPRINTS);
    assert_eq!(sandbox.run("batch --merge results old").output, resumed);
}

#[test]
fn results_without_fingerprints_are_outdated_by_newer_files() {
    for (file, text, reachable) in CHANGES {
        let sandbox = project();
        sandbox.write("results", WITHOUT_FINGERPRINTS);
        let_file_times_advance();
        assert_only_these_are_redone(&sandbox, file, text, reachable);
    }
}

#[test]
fn an_option_that_came_later_does_not_stop_a_file_from_resuming() {
    let sandbox = project();
    let earlier = WITHOUT_FINGERPRINTS.replace("\"--engine=auto\",", "");
    assert_ne!(earlier, WITHOUT_FINGERPRINTS);
    sandbox.write("results", &earlier);
    assert_eq!(sandbox.run(RESUME).code, Some(0));
    assert_eq!(sandbox.read("results"), earlier);
    sandbox.write("later", WITHOUT_FINGERPRINTS);
    assert_eq!(sandbox.run("batch --merge results later").code, Some(0));
    sandbox.run(&format!("{RESUME} --engine search")).assert_error(2, &["options"]);
}

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", GUARDED);
    sandbox.write("b.c", NEVER);
    sandbox.write("always.c", ALWAYS);
    sandbox.write("config.h", "#define ON 0\n");
    sandbox.write("goal.prp", "CHECK( init(main()), LTL(G ! call(reach_error())) )");
    sandbox.write("task.yml", "input_files: a.c\nproperties:\n- property_file: goal.prp\n");
    let_file_times_advance();
    sandbox
}

/// The clock of file times ticks only every few milliseconds.
fn let_file_times_advance() {
    std::thread::sleep(Duration::from_millis(30));
}

#[track_caller]
fn assert_only_these_are_redone(sandbox: &Sandbox, file: &str, text: &str, reachable: &[&str]) {
    let before = results(sandbox);
    sandbox.write(file, text);
    let run = sandbox.run(RESUME);
    assert_eq!(run.code, Some(10), "after a change to {file}: {run:#?}");
    let after = results(sandbox);
    assert_eq!(after.len(), before.len());
    for result in after {
        if reachable.iter().any(|name| result["input"] == *name) {
            assert_eq!(result["verdict"], "reachable", "after a change to {file}");
        } else {
            let earlier = before.iter().find(|it| it["input"] == result["input"]).unwrap();
            assert_eq!(result["seconds"], earlier["seconds"], "after a change to {file}");
        }
    }
}

fn results(sandbox: &Sandbox) -> Vec<Value> {
    sandbox.read("results").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
