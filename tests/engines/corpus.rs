//! Mutation, concolic flips and leaps on traces, with no other engine. The native program confirms each input.

use crate::{PRELUDE, farreach, replays};
use serde_json::Value;

const ENTRY: &str = "int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size)";

/// The report of the one target, once its input has been replayed.
fn reach(helpers: &str, body: &str) -> Value {
    let folder = tempfile::tempdir().expect("a folder");
    let program = folder.path().join("program.c");
    let text = format!("{PRELUDE}#include <string.h>\n{helpers}\n{ENTRY} {{ {body} return 0; }}");
    std::fs::write(&program, text).expect("a file");
    let options = "--engine mutation --harness harness.c --effort 60";
    let report = farreach(folder.path(), "check", &program, options);
    assert_eq!(report["verdict"], "reachable", "{report}");
    assert!(replays(folder.path(), &program));
    report["targets"][0].clone()
}

#[test]
fn a_test_of_arithmetic_on_several_bytes_is_flipped() {
    let body = "unsigned a, b;
        if (size < 8) return 0;
        memcpy(&a, data, 4), memcpy(&b, data + 4, 4);
        if (a * 7 + 12345 == 0x51DE5EED && (a ^ b) == 0xC0FFEE11) reach_error();";
    assert_eq!(reach("", body)["decided_by"], "concolic");
}

#[test]
fn a_word_is_spelled_through_a_helper_that_folds_case() {
    let helper = "static int is(const unsigned char *text, const char *word) {
        for (; *word; word++, text++) if ((*text | 32) != *word) return 0;
        return 1; }";
    reach(helper, "if (size > 40 && is(data + 3, \"two words and some more\")) reach_error();");
}

#[test]
fn a_length_field_and_a_checksum_follow_a_leap_across_chunks() {
    let helper = "static unsigned sum; static unsigned long taken;
        static void take(const unsigned char *bytes, unsigned count) {
            for (unsigned i = 0; i < count; i++) sum = sum * 33 ^ bytes[i], taken++; }";
    let body = "if (size < 6) return 0;
        unsigned length = data[0] << 8 | data[1], stored;
        if (length > size - 6) return 0;
        for (unsigned at = 0; at < length; at += 64) take(data + 2 + at, length - at < 64 ? length - at : 64);
        memcpy(&stored, data + 2 + length, 4);
        if (stored == sum && taken == 9001) reach_error();";
    assert_eq!(reach(helper, body)["decided_by"], "laps");
}

#[test]
fn a_level_of_recursion_is_a_lap() {
    let helper = "static void parse(const unsigned char *at, const unsigned char *end, int depth) {
        if (end - at >= 2 && at[0] == '(' && at[1] == 'x') parse(at + 2, end, depth + 1);
        else if (depth == 5003) reach_error(); }";
    assert_eq!(reach(helper, "parse(data, data + size, 0);")["decided_by"], "laps");
}

#[test]
fn memory_that_a_run_is_refused_costs_no_effort() {
    let body = "if (size < 8) return 0;
        if (data[0] & 1) { char *huge = malloc(1UL << 46); if (huge) huge[(1UL << 46) - 1] = 1; }
        unsigned long same = 0;
        while (same < size && data[same] == 2 * same + 2) same++;
        if (same >= 12) reach_error();";
    reach("#include <stdlib.h>", body);
}
