//! `cover`, with its seeds and its files.

use crate::folder::Folder;
use serde_json::json;

/// Six branches, of which one is dead and one needs a 32-bit constant.
const FUZZED: &str = "\
int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {
    if (size != 4) return 0;
    if (size > 9)
        return 1;
    unsigned word = data[0] | data[1] << 8 | data[2] << 16 | (unsigned)data[3] << 24;
    if (word == 0x70656564) return 2;
    return 3;
}";

const NONDETS: &str = "\
int __VERIFIER_nondet_int(void);
int main(void) {
    int sum = 0;
    for (int round = 0; round < 3; round++) {
        int first = __VERIFIER_nondet_int();
        if (first > 0 && __VERIFIER_nondet_int() == 5 * round) sum++;
    }
    if (sum == 2) reach_error();
}";

#[test]
fn each_branch_is_covered_or_proved_dead_and_only_the_subset_stays() {
    let folder = Folder::with(FUZZED);
    let report = folder.json("cover program.c --corpus corpus", 0);
    let coverage = &report["coverage"];
    assert_eq!([&coverage["covered"], &coverage["dead"], &coverage["open"]], [5, 1, 0]);
    let tests = coverage["tests"].as_array().unwrap();
    assert_eq!((tests.len(), folder.contents("corpus").len()), (3, 3));
    assert!(folder.contents("corpus").contains(&b"deep".to_vec()));
    for target in
        report["targets"].as_array().unwrap().iter().filter(|it| it["verdict"] == "reachable")
    {
        assert!(folder.path("corpus").join(target["test"].as_str().unwrap()).is_file());
    }
}

#[test]
fn the_text_names_what_is_dead() {
    let text = Folder::with(FUZZED).farreach("cover program.c", 0).output;
    assert!(text.contains("dead: program.c:4:9: the branch where size > 9 is true\n"), "{text}");
    assert!(text.contains("5 of 6 branches covered by 3 tests; 1 dead, 0 open\n"), "{text}");
}

#[test]
fn a_corpus_keeps_its_files_and_gains_what_it_missed() {
    let folder = Folder::with(FUZZED);
    folder.write("corpus/a", "x");
    folder.write("corpus/b", "flat");
    let report = folder.json("cover program.c --seeds corpus --corpus corpus", 0);
    assert_eq!([&report["coverage"]["by_seeds"], &report["coverage"]["covered"]], [4, 5]);
    assert_eq!(folder.contents("corpus"), [&b"x"[..], b"flat", b"deep"]);
}

#[test]
fn a_test_case_is_dealt_out_to_the_calls_in_their_order() {
    let folder = Folder::with(NONDETS);
    let inputs = [77, 0, -4, 88, 10].map(|value| format!("<input>{value}</input>")).concat();
    folder.write("suite/one.xml", format!("<testcase>{inputs}</testcase>"));
    let target = &folder.json("check program.c --seeds suite --engine unguided", 10)["targets"][0];
    assert_eq!(target["decided_by"], "seed");
    assert_eq!(target["input"][0]["text"], "{77, -4, 88}");
}

#[test]
fn our_own_suite_covers_as_much_again() {
    let folder = Folder::with(NONDETS);
    let first = folder.json("cover program.c --test-suite suite", 0);
    let second = folder.json("cover program.c --seeds suite", 0);
    assert_eq!(first["coverage"]["covered"], 8);
    assert_eq!(second["coverage"]["by_seeds"], 8);
}

#[test]
fn a_property_of_error_coverage_asks_for_the_call_alone() {
    let folder = Folder::with(NONDETS);
    folder.write("error.prp", "COVER( init(main()), FQL(COVER EDGES(@CALL(reach_error))) )");
    let report = folder.json("cover program.c --property error.prp --test-suite suite", 0);
    assert_eq!(report["coverage"]["total"], json!(1));
    let files = folder.contents("suite").into_iter().map(|file| String::from_utf8(file).unwrap());
    let [metadata, test] = &files.collect::<Vec<_>>()[..] else { panic!("expected two files") };
    assert!(metadata.contains("@CALL(reach_error)") && test.contains("coversError=\"true\""));
}

#[test]
fn the_tracefile_counts_tests() {
    let folder = Folder::with(FUZZED);
    folder.farreach("cover program.c --lcov coverage.info", 0);
    let trace = folder.read("coverage.info");
    for record in ["BRDA:4,0,0,0", "BRDA:4,0,1,2", "BRF:6", "BRH:5", "DA:3,3", "DA:7,2"] {
        assert!(trace.lines().any(|line| line == record), "{record} in {trace}");
    }
}

#[test]
fn the_tracefile_lists_the_user_s_functions_that_the_entry_never_calls() {
    let folder = Folder::with(
        "#include <byteswap.h>
         #include \"own.h\"
         int unused(int x) {
             if (x > 1 && !(x == 5))
                 return 1;
             switch (x) { case 0: x++; }
             while (1) return 2;
         }
         static int next(int x) { return x > 0 ? 1 : 2; }
         static void nothing(void) {}
         int f(int x) { nothing(); return next(x); }",
    );
    folder.write("own.h", "static inline int helper(int x) { return x ? 1 : 2; }\n");
    folder
        .write("other.c", "static int next(void) { return 1; }\nint g(void) { return next(); }\n");
    folder.farreach("cover program.c other.c --entry f --lcov coverage.info", 0);
    let trace = folder.read("coverage.info");
    let sections: Vec<_> = trace.split("SF:").skip(1).collect();
    let expected: [&[&str]; 3] = [
        &["FNDA:0,next", "FNDA:0,g", "LF:2", "LH:0"],
        &["FNDA:0,helper", "BRF:2", "BRH:0", "DA:1,0"],
        &[
            "FN:4,unused",
            "FNDA:0,unused",
            "FNDA:2,next",
            "DA:6,0",
            "BRDA:5,0,3,-",
            "BRF:8",
            "BRH:2",
        ],
    ];
    assert_eq!(sections.len(), expected.len(), "{trace}");
    for (section, records) in sections.iter().zip(expected) {
        for record in records {
            assert!(section.lines().any(|line| line == *record), "{record} in {section}");
        }
    }
    assert!(!trace.contains("FNDA:0,nothing"), "{trace}");
}

#[test]
fn options_that_the_program_has_no_input_for_are_refused() {
    let folder = Folder::with("int f(int x) { return x ? 1 : 2; }");
    for option in ["--corpus", "--seeds"] {
        let run = folder.farreach(&format!("cover program.c {option} ."), 2);
        assert!(run.errors.contains(&format!("{option} needs a libFuzzer entry")), "{run:?}");
    }
}
