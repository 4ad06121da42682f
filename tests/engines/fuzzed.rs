//! What is proved of a real library, libFuzzer's corpus does not refute.
//!
//! A run outranks a proof within Farreach, which would hide a wrong one. So the proofs are asked for by
//! themselves, and the native program is the judge. The checker of facts runs the same corpus.

use crate::{cover_log, farreach, in_project, shell};
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;

const SANITIZERS: &str = "address,signed-integer-overflow,null,array-bounds";
const FACTS_HOLD: &str = "the facts hold prover=\"the abstract interpreter on the whole\"";

fn natively(folder: &Path, script: &str) -> String {
    let output = shell(folder, script);
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn targets_in<'a>(report: &'a Value, header: &'a str) -> impl Iterator<Item = &'a Value> {
    let targets = report["targets"].as_array().expect("targets").iter();
    targets.filter(move |target| target["file"].as_str().is_some_and(|file| file.ends_with(header)))
}

/// Each side that the corpus takes of a condition in the header, by its line and its column.
fn sides_taken(folder: &Path, header: &str) -> BTreeSet<(u64, u64, bool)> {
    // Clang measures no coverage in a system header, so it is given copies.
    let export = natively(
        folder,
        "cp -r /usr/include/jsmn.h /usr/include/stb . &&
         clang -w -I. -fsanitize=fuzzer -fprofile-instr-generate -fcoverage-mapping harness.c -lm -o covered &&
         ./covered -runs=0 corpus && llvm-profdata merge default.profraw -o profile &&
         llvm-cov export covered -instr-profile=profile",
    );
    let export: Value = serde_json::from_str(&export).expect("JSON");
    let mut files = export["data"][0]["files"].as_array().expect("files").iter();
    let file =
        files.find(|file| file["filename"].as_str().is_some_and(|name| name.ends_with(header)));
    let mut taken = BTreeSet::new();
    for branch in file.expect("the header")["branches"].as_array().expect("branches") {
        let [line, column, holds, fails] =
            [0, 1, 4, 5].map(|field| branch[field].as_u64().expect("a number"));
        taken.extend((holds > 0).then_some((line, column, true)));
        taken.extend((fails > 0).then_some((line, column, false)));
    }
    taken
}

/// The places where a sanitizer objects to an input of the corpus, as `FILE:LINE:`. An execution ends at
/// its first undefined behaviour, so the native one does too.
fn objections(folder: &Path) -> String {
    natively(
        folder,
        &format!(
            "clang -w -g -fsanitize=fuzzer,{SANITIZERS} -fno-sanitize-recover=all harness.c -lm -o checked &&
             {{ ls corpus/* | xargs -n 10 ./checked; for crash in crash-*; do ./checked $crash; done; }} 2>&1 |
             grep -E 'runtime error|^ +#[01] '; true"
        ),
    )
}

fn check_facts(folder: &Path) {
    let corpus = folder.join("corpus");
    let options = format!("--engine sampled-facts --effort 3600 --seeds {}", corpus.display());
    let log = cover_log(&folder.join("harness.c"), &options);
    assert!(log.contains(FACTS_HOLD), "{log}");
}

/// Gives how many branches are dead, and how many checks are proved.
fn compare(harness: &str, header: &str, seconds: u32) -> (usize, usize) {
    let proofs = format!("--engine functions --effort {seconds}");
    let work = tempfile::tempdir().expect("a folder");
    let folder = work.path();
    let source = Path::new("harness.c");
    std::fs::copy(in_project(harness), folder.join(source)).expect("a copy");
    natively(
        folder,
        "mkdir corpus && clang -w -O1 -fsanitize=fuzzer,address harness.c -lm -o fuzzer &&
         { ./fuzzer -seed=1 -max_total_time=3 -max_len=256 corpus || true; }",
    );

    check_facts(folder);

    let taken = sides_taken(folder, header);
    let coverage = farreach(folder, "cover", source, &proofs);
    let mut dead = 0;
    let mut matched = 0;
    for target in targets_in(&coverage, header) {
        let description = target["description"].as_str().expect("a description");
        let [line, column] =
            ["line", "column"].map(|field| target[field].as_u64().expect("a number"));
        let is_taken = taken.contains(&(line, column, !description.ends_with(" is false")));
        assert!(!(is_taken && target["verdict"] == "unreachable"), "{target:#}");
        matched += usize::from(is_taken);
        dead += usize::from(target["verdict"] == "unreachable");
    }
    assert!(matched > 50, "only {matched} of the native branches were found among the targets");

    let objections = objections(folder);
    let checks =
        farreach(folder, "check", source, &format!("--check bounds,null,overflow {proofs}"));
    let lines = |is_proved: bool| -> BTreeSet<_> {
        let targets =
            targets_in(&checks, header).filter(|it| (it["verdict"] == "unreachable") == is_proved);
        targets.filter_map(|target| target["line"].as_u64()).collect()
    };
    let (proved, open) = (lines(true), lines(false));
    for line in proved.difference(&open) {
        assert!(!objections.contains(&format!("{header}:{line}:")), "line {line}:\n{objections}");
    }
    (dead, targets_in(&checks, header).filter(|it| it["verdict"] == "unreachable").count())
}

#[test]
fn jsmn() {
    let (dead, proved) = compare("tests/harnesses/json_tokens.c", "jsmn.h", 3);
    assert!(dead >= 3 && proved >= 100, "{dead} dead, {proved} proved");
}

#[test]
#[ignore = "long"]
fn stb_c_lexer() {
    let (dead, proved) = compare("tests/harnesses/c_tokens.c", "stb_c_lexer.h", 3);
    assert!(proved >= 100, "{dead} dead, {proved} proved");
}

#[test]
fn stb_image() {
    let (dead, proved) = compare("tests/harnesses/image_pixels.c", "stb_image.h", 6);
    assert!(dead >= 10 && proved >= 1000, "{dead} dead, {proved} proved");
}

/// A block is left between its `setjmp` and its `longjmp`, which ends the life of a local.
#[test]
fn facts_hold_across_jumps_and_faults() {
    let harness = in_project("tests/harnesses/corners.c");
    let log = cover_log(&harness, "--engine sampled-facts --effort 3600");
    assert!(log.contains(FACTS_HOLD), "{log}");
}
