//! An output replaces an earlier output of its kind, and nothing else.

use crate::programs::{FUZZED, REACHABLE};
use crate::sandbox::Sandbox;
use std::fs::{Permissions, set_permissions};
use std::os::unix::fs::PermissionsExt;

const OWN_SOURCE: &str = "/* Replays the user's recordings. */\nint own(void) { return 1; }\n";
const NONDET: &str = "\
void reach_error(void);
int __VERIFIER_nondet_int(void);
int main(void) { if (__VERIFIER_nondet_int() == 7) reach_error(); }
";

/// Each command, with a file that it may write.
const OUTPUTS: [(&str, &str); 10] = [
    ("check program.c --harness fuzz.c", "fuzz.c"),
    ("replay program.c --harness fuzz.c", "fuzz.c"),
    ("check program.c --witness task.yml", "task.yml"),
    ("cover --lcov lib.c program.c", "lib.c"),
    ("check program.c --harnesses out", "out/test-0123456789ab.c"),
    ("cover program.c --ktest out", "out/test-0123456789ab.ktest"),
    ("cover program.c --test-suite out", "out/test-0123456789ab.xml"),
    ("cover program.c --test-suite out", "out/metadata.xml"),
    ("check program.c --dump-queries out", "out/query-000000.smt2"),
    ("condition program.c --dump-queries out", "out/query-000000.smt2"),
];

#[test]
fn a_file_of_the_user_is_refused() {
    for (command, file) in OUTPUTS {
        let sandbox = Sandbox::with_program(NONDET);
        sandbox.write(file, OWN_SOURCE);
        sandbox.run(command).assert_error(2, &[file, "it exists, and is not"]);
        assert_eq!((&*sandbox.read(file), sandbox.files().len()), (OWN_SOURCE, 2));
    }
}

#[test]
fn a_read_only_file_is_refused() {
    let batch = ("batch program.c --resume --output results", "results");
    for (command, file) in OUTPUTS.into_iter().chain([batch]) {
        let sandbox = Sandbox::with_program(NONDET);
        sandbox.write(file, "");
        set_permissions(sandbox.path(file), Permissions::from_mode(0o444)).unwrap();
        sandbox.run(command).assert_error(2, &[file, "read-only"]);
        assert_eq!(sandbox.read(file), "");
    }
}

#[test]
fn a_link_to_a_source_is_refused_before_the_program_is_read() {
    let sandbox = Sandbox::with_program(REACHABLE).faulty_clang("stops-short");
    sandbox.write("fuzz.c", OWN_SOURCE);
    std::os::unix::fs::symlink("fuzz.c", sandbox.path("link")).unwrap();
    sandbox.run("check program.c --harness link").assert_error(2, &["link", "not a harness"]);
    assert_eq!((&*sandbox.read("fuzz.c"), &*sandbox.read("parsed")), (OWN_SOURCE, ""));
}

#[test]
fn each_output_replaces_that_of_an_earlier_run() {
    let folders = "--harnesses out --ktest out --test-suite out --dump-queries out";
    let sandbox = Sandbox::with_program(NONDET);
    sandbox.write("out/own.c", OWN_SOURCE);
    for value in ["7", "7", "12345"] {
        sandbox.write("program.c", &NONDET.replace('7', value));
        for (command, code) in [
            ("check program.c --engine condition --harness replay.c --witness witness.yml", 10),
            ("cover program.c --lcov coverage.info", 0),
        ] {
            let run = sandbox.run(&format!("{command} {folders}"));
            assert_eq!(run.code, Some(code), "{run:#?}");
        }
    }
    assert!(sandbox.read("replay.c").contains("12345"));
    assert!(sandbox.read("witness.yml").contains("12345"));
    assert_eq!(sandbox.read("out/own.c"), OWN_SOURCE);
}

#[test]
fn a_file_in_a_corpus_is_never_replaced() {
    let sandbox = Sandbox::with_program(FUZZED);
    let check = "check program.c --corpus corpus --engine condition --format json";
    let report = sandbox.run(check).report(10);
    let test = format!("corpus/{}", report["targets"][0]["test"].as_str().unwrap());
    sandbox.write(&test, OWN_SOURCE);
    sandbox.run(check).report(10);
    assert_eq!(sandbox.read(&test), OWN_SOURCE);
}
