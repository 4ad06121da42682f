//! C++, which goes by way of LLVM's IR.

use crate::support::{Folder, output_of, targets};

const PRINTING: &str = r#"
#include <cstdio>
#define SHOW(value) std::printf("%lldLL,\n", (long long)(value));
static void at_end() {}
"#;

const COMPARING: &str = r#"
extern "C" void reach_error(), at_end();
static const long long printed[] = {
#include "printed.h"
};
static int shown_count;
#define SHOW(value) { long long own = (long long)(value); if (own != printed[shown_count++]) reach_error(); }
"#;

fn in_tests(path: &str) -> String {
    format!("{}/tests/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The program shows a sequence of values. A run must compute those that the native one prints.
fn agrees_with_native(name: &str) {
    let source = in_tests(&format!("frontend/programs/{name}.cc"));
    let folder = Folder::new().with("shown.h", PRINTING);
    let native = folder.run_natively(&["-std=gnu++17", "-I.", &source, "-lstdc++"]);
    assert!(native.status.success() && !native.stdout.is_empty(), "{native:?}");
    let options = "--effort 0.5 --engine mutation --assume all --target call:reach_error --target call:at_end -- -I.";
    let arguments: Vec<_> = [source.as_str()].into_iter().chain(options.split(' ')).collect();
    let report =
        folder.with("shown.h", COMPARING).with("printed.h", native.stdout).report(&arguments);
    let (end, mismatches) = targets(&report).split_last().expect("targets");
    let wrong = mismatches.iter().find(|target| target["verdict"] == "reachable");
    assert!(wrong.is_none(), "another value than natively at {wrong:?}");
    assert_eq!(end["verdict"], "reachable", "{end}");
}

#[test]
fn the_language_runs_as_natively() {
    agrees_with_native("language");
    agrees_with_native("exceptions");
}

#[test]
fn containers_run_as_natively() {
    agrees_with_native("containers");
}

#[test]
fn streams_run_as_natively() {
    agrees_with_native("streams");
}

#[test]
fn loops_over_containers_and_virtual_calls_are_decided() {
    for (name, options, verdict) in [
        ("vector_count", "--target call:reach_error", "reachable"),
        ("string_words", "--target call:reach_error", "reachable"),
        ("thrown_past_guard", "--target call:reach_error", "reachable"),
        ("c_harness", "", "reachable"),
        ("virtual_steps", "", "unreachable"),
        ("span_sum", "--check bounds,null", "unreachable"),
    ] {
        let source = in_tests(&format!("programs/cxx/{name}.cc"));
        let arguments: Vec<_> =
            [source.as_str()].into_iter().chain(options.split_whitespace()).collect();
        let report = Folder::new().report(&arguments);
        assert_eq!(report["verdict"], verdict, "{name}: {report}");
    }
}

#[test]
fn a_finding_replays_under_the_sanitizers() {
    let (folder, source) = (Folder::new(), in_tests("programs/cxx/stale_reference.cc"));
    let mut replay = folder.command(env!("CARGO_BIN_EXE_farreach"));
    let output = output_of(replay.args(["replay", &source, "--check", "bounds", "--effort", "1"]));
    assert!(String::from_utf8_lossy(&output.stdout).contains("heap-use-after-free"), "{output:?}");
}

#[test]
fn a_fault_within_the_library_is_at_the_users_line_in_a_readable_function() {
    let program = "#include <vector>\nnamespace shop { int first(int count) {\n\
                   std::vector<int> cells(count & 3);\n\
                   return cells.front(); } }\n";
    let folder = Folder::new().with("a.cc", program);
    let report =
        folder.report(&["a.cc", "--entry", "shop::first", "--check", "bounds", "--effort", "0.5"]);
    let found: Vec<_> = targets(&report).iter().filter(|it| it["verdict"] == "reachable").collect();
    assert!(found.iter().any(|it| it["line"] == 4 && it["function"] == "shop::first"), "{report}");
    assert!(targets(&report).iter().all(|it| it["file"] == "a.cc"), "{report}");
    assert_eq!(report["entry"], "shop::first");
}

#[test]
fn a_harness_in_cxx_takes_the_files_in_c_that_it_needs() {
    let harness = r#"extern "C" void parse(const unsigned char *, unsigned long);
        extern "C" int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) { parse(data, size); return 0; }"#;
    let parser = "void reach_error(void);
        void parse(const unsigned char *data, unsigned long size) { if (size == 3 && data[2] == 'x') reach_error(); }";
    let folder = Folder::new()
        .with("fuzz.cc", harness)
        .with("parse.c", parser)
        .with("tool.c", "int main(void) { return 0; }");
    let commands = ["parse.c", "tool.c"].map(|file| {
        serde_json::json!({ "directory": folder.path(""), "file": file, "arguments": ["cc", "-std=c99", "-c", file] })
    });
    let folder = folder.with("compile_commands.json", serde_json::json!(commands).to_string());
    let report = folder.report(&["fuzz.cc", "-p", "."]);
    assert_eq!(report["verdict"], "reachable", "{report}");
    assert!(targets(&report)[0]["file"].as_str().is_some_and(|file| file.ends_with("parse.c")));
}

#[test]
fn an_entry_is_given_containers_and_its_harness_makes_the_same() {
    let program = r#"#include <cassert>
        #include <span>
        #include <string>
        #include <vector>
        std::string greet(std::string name, const std::vector<short> &codes, std::string_view mark, int count,
                          const std::span<const int> &rest) {
            if (name.size() > 20 && name[20] == 'n' && codes.size() == 2 && codes[1] == -7 && mark == "!")
                assert(count != 3 || rest.empty() || rest.back() != 9);
            return name;
        }"#;
    let folder = Folder::new().with("a.cc", program);
    let mut replay = folder.command(env!("CARGO_BIN_EXE_farreach"));
    let arguments =
        "replay a.cc --entry greet --target call:__assert_fail --effort 10 -- -std=c++20";
    let output = output_of(replay.args(arguments.split(' ')));
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("Assertion `count != 3"),
        "{output:?}"
    );
}
