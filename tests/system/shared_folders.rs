//! A run removes a needless test only if no other run can be using it.

use crate::sandbox::{Running, Sandbox, wait_until};
use std::fs::File;

/// Each test of a further letter makes that of the one before needless. The hash keeps the run going.
const LETTERS: &str = "\
int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {
    unsigned long long hash = 0;
    for (unsigned long i = 0; i < size; i++) {
        if (data[i] == 'a') hash++;
        if (data[i] == 'b') hash++;
        hash = (hash ^ hash >> 29 ^ data[i]) * 0x9e3779b97f4a7c15;
    }
    return hash == 12345 ? 1 : 0;
}
";
const COVER: &str = "cover program.c --engine mutation --corpus corpus --format json";

#[test]
fn a_run_that_is_alone_removes_its_needless_tests() {
    let (sandbox, first) = with_a_needless_test();
    end(first);
    assert!(!has_test(&sandbox, "a"));
}

#[test]
fn nothing_is_removed_while_another_run_uses_the_folder() {
    let (sandbox, first) = with_a_needless_test();
    sandbox.write("others/seed", "b");
    let _second = sandbox.start(&format!("{COVER} --seeds others --timeout 600"));
    wait_until("the second run has a test", || has_test(&sandbox, "b"));
    end(first);
    assert!(has_test(&sandbox, "a"));
    assert!(File::open(sandbox.path("corpus")).unwrap().try_lock().is_err());
}

#[test]
fn a_test_that_a_finished_run_has_named_stays() {
    let (sandbox, first) = with_a_needless_test();
    sandbox.write(
        "other.c",
        "void reach_error(void);\n\
         int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {\n\
         if (size == 1 && data[0] == 'a') reach_error();\nreturn 0;\n}\n",
    );
    let report = sandbox.run("check other.c --corpus corpus --format json").report(10);
    end(first);
    let named = report["targets"][0]["test"].as_str().unwrap();
    assert_eq!(sandbox.read(&format!("corpus/{named}")), "a");
}

/// A run under way, which has written "a" and the better test "ab".
fn with_a_needless_test() -> (Sandbox, Running) {
    let sandbox = Sandbox::with_program(LETTERS);
    sandbox.write("seeds/1", "a");
    sandbox.write("seeds/2", "ab");
    // A second core's mutation could cover all that "a" does before that seed is run.
    let running = sandbox.start(&format!("{COVER} --seeds seeds --jobs 1 --timeout 600"));
    wait_until("both seeds are tests", || has_test(&sandbox, "a") && has_test(&sandbox, "ab"));
    (sandbox, running)
}

fn end(running: Running) {
    running.signal(libc::SIGINT);
    running.finish().report(0);
}

fn has_test(sandbox: &Sandbox, content: &str) -> bool {
    let is_test = |name: &String| name.starts_with("corpus/test-") && sandbox.read(name) == content;
    sandbox.files().iter().any(is_test)
}
