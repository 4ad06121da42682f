//! `replay` builds each finding with the sanitizers, and shows what they say.

use crate::folder::Folder;
use std::os::unix::fs::PermissionsExt;

#[track_caller]
fn assert_sanitizers_say(source: &str, options: &str, words: &str) {
    let report = Folder::with(source).json(&format!("replay program.c {options}"), 10);
    let targets = report["targets"].as_array().unwrap();
    let native = &targets.iter().find(|it| it["verdict"] == "reachable").unwrap()["native"];
    assert_eq!(native["outcome"], "reported", "{native:#}");
    assert!(native["output"].to_string().contains(words), "{native:#}");
}

#[test]
fn each_kind_gets_the_sanitizer_that_sees_it() {
    assert_sanitizers_say(
        "int f(int x) { return x + 7; }",
        "--check overflow",
        "signed integer overflow",
    );
    assert_sanitizers_say(
        "unsigned f(unsigned x) { return x - 7; }",
        "--check wrap",
        "unsigned integer",
    );
    let leak = "#include <stdlib.h>\nvoid f(int x) { char *p = malloc(9); if (x != 3) free(p); }";
    assert_sanitizers_say(leak, "--check leak", "9 byte(s)");
    let assertion = "#include <assert.h>\nstatic void f(int x) { assert(x != 77); }";
    assert_sanitizers_say(assertion, "--entry f", "Assertion `x != 77' failed");
}

#[test]
fn the_command_in_a_report_shows_that_finding_with_the_builds_flags() {
    let folder = Folder::with(
        "#include \"size.h\"\nint last(const char *text, int n);\nint f(const char *text, int n) { return last(text, n + MORE - MORE); }",
    );
    folder.write("my headers/size.h", "#define MORE 0\n");
    folder.write(
        "last.c",
        "int last(const char *text, int n) {\n    return n == SIZE ? text[n] : 0;\n}\n",
    );
    let line = "check program.c last.c --entry f -I 'my headers' --check bounds --buffer text:n --show findings -- -DSIZE=5";
    let text = folder.farreach(line, 10).output;
    let command =
        text.split("to see it natively: farreach ").nth(1).unwrap().lines().next().unwrap();
    let replayed = folder.farreach(command, 10).output;
    assert!(
        replayed.contains("heap-buffer-overflow") && replayed.contains("last.c:2"),
        "{replayed}"
    );
    assert!(!replayed.contains("Shadow") && !replayed.contains("harness.c"), "{replayed}");
}

#[test]
fn only_replay_runs_the_program() {
    let folder =
        Folder::with("#include <unistd.h>\nint f(int x) { chown(MARK, -1, -1); return 7 / x; }");
    folder.write("mark", "");
    let options =
        format!("program.c --check division '-DMARK=\"{}\"'", folder.path("mark").display());
    // `chown` takes the right to run as its owner from a file.
    let mark = folder.path("mark");
    std::fs::set_permissions(&mark, std::fs::Permissions::from_mode(0o4755)).unwrap();
    let is_marked = || mark.metadata().unwrap().permissions().mode() & 0o4000 == 0;
    folder.farreach(&format!("check {options}"), 10);
    assert!(!is_marked());
    folder.farreach(&format!("replay {options}"), 10);
    assert!(is_marked());
    assert!(folder.farreach("replay --help", 0).output.contains("only command that runs your"));
}

#[test]
fn a_run_that_shows_nothing_or_cannot_be_made_says_why() {
    let folder =
        Folder::with("int f(int x) {\n    if (x == 4)\n        return 1;\n    return 0;\n}");
    let text = folder.farreach("replay program.c --target program.c:4", 10).output;
    assert!(text.contains("exit code 0, and the sanitizers say nothing"), "{text}");
    let text = folder
        .farreach("replay program.c --target program.c:4 -- --target=armv7m-none-eabi", 10)
        .output;
    assert!(text.contains("natively: not run, because it is built for"), "{text}");
}
