//! Nothing in a source or in a file's name steers the terminal.

use crate::programs::FUZZED;
use crate::sandbox::{Finished, Sandbox};

const STEERING: &str = "\u{1b}[2J\u{9b}\u{202E}\u{2066}";

#[test]
fn a_source_line_and_its_file_name_are_made_printable() {
    let sandbox = Sandbox::new();
    let name = format!("a{STEERING}.c");
    sandbox
        .write(&name, &FUZZED.replace("reach_error();", &format!("reach_error(); // {STEERING}")));
    for command in ["check", "check --format sarif", "check --format html", "batch"] {
        assert_harmless(&sandbox.run(&format!("{command} {name}")), 10);
    }
    let json = sandbox.run(&format!("check {name} --format json"));
    assert_harmless(&json, 10);
    assert_eq!(json.report(10)["targets"][0]["file"], *name);
}

#[test]
fn warnings_and_errors_are_made_printable() {
    let sandbox = Sandbox::with_program(FUZZED);
    sandbox.write(&format!("seeds/{STEERING}\nerror: forged"), &"a".repeat(17 << 20));
    let run = sandbox.run("check program.c --seeds seeds");
    assert_harmless(&run, 10);
    assert!(run.errors.contains("\u{FFFD}error: forged is left out"), "{run:#?}");
    assert_harmless(&sandbox.run(&format!("check missing{STEERING}.c")), 2);
}

#[track_caller]
fn assert_harmless(run: &Finished, code: i32) {
    assert_eq!(run.code, Some(code), "{run:#?}");
    for text in [&run.output, &run.errors] {
        assert!(!text.contains(['\u{1b}', '\u{9b}', '\u{202E}', '\u{2066}']), "{run:#?}");
    }
}
