//! Each program of these folders of `tests/programs` starts with its true verdict or one that it must not get, and its options.

use crate::support::{Folder, clang_major};
use std::path::{Path, PathBuf};

/// Programs that stay unknown, under what the report must name as the cause.
const OPEN: &[(&str, &str)] = &[
    ("leave an array member", "copy_past_member"),
    ("`button_interrupt`", "interrupt_flag"),
    ("`prctl`", "library_writes_through_stored_address"),
    ("a locale", "locale"),
    ("not modelled", "read_of_stdin_fails read_of_stdin_is_short rounding_mode"),
    ("`scalar_storage_order`", "scalar_storage_order"),
    ("`setvbuf`", "stream_buffer"),
    ("`errno`", "stub_sets_errno"),
    ("`submit`", "stub_writes_through_const_void"),
    ("`abs` of the least value", "abs_is_folded"),
    ("`argc` 0", "argc_zero"),
    ("a library result", "clock_goes_back posixly_correct seeded_rand"),
    ("`%n`", "count_in_built_format count_in_list"),
    ("two zeros or of a signalling NaN", "fmax_of_signalling_nan fmin_of_zeros"),
    ("may fuse", "fused_by_folding fused_by_target_attribute"),
    ("last digits of `log10`", "math_folded"),
    ("which NaN", "nan_through_union"),
    ("`fopen`", "removed_file"),
    ("`sea_is_dereferenceable`", "seahorn_predicate"),
    ("`signbit`", "signbit_value"),
    ("`snprintf`", "snprintf_self"),
    ("`sprintf`", "sprintf_Z"),
    ("--assume first-call", "entry_called_once errno_at_entry"),
    ("--assume clang", "gcc_argument_order"),
    ("--interrupt uart_isr", "handler_never_runs"),
    (
        "--assume stubs",
        "stub_calls_back stub_frees stub_writes_global handler_also_called thread_behind_stub",
    ),
    ("calls `exit`", "stub_exit"),
    ("`setjmp`", "stub_longjmp"),
    ("out-of-bounds access", "use_after_scope"),
    ("arithmetic on what is no object", "counting_pointer"),
    ("wider than a word", "interrupt_tears"),
    ("`signal`", "signal_in_library_call"),
    ("BreakStmt", "clang23_named_break"),
];

fn programs(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs").join(folder);
    let entries = std::fs::read_dir(folder).expect("the folder");
    entries.map(|entry| entry.expect("a file").path()).collect()
}

/// What is wrong with the report on a program.
fn fault(file: &Path) -> Option<String> {
    let text = std::fs::read_to_string(file).expect("a program");
    let field = |key: &str| text.lines().find_map(|line| line.strip_prefix(key));
    let name = file.file_stem().expect("a name").to_string_lossy();
    let cause = OPEN.iter().find(|(_, names)| names.split(' ').any(|open| open == name));
    let mut arguments = vec![file.to_str().expect("a path")];
    let expected = field("// expect: ").expect("a verdict");
    let wrong = expected.strip_prefix("not-");
    if cause.is_some() {
        arguments.extend(["--effort", "1.5"]);
    } else if wrong.is_some() {
        arguments.extend(["--effort", "0.2"]);
    }
    if let Some(entry) = field("// entry: ") {
        arguments.extend(["--entry", entry]);
    }
    arguments.extend(field("// flags: ").unwrap_or_default().split_whitespace());
    let report = Folder::new().report(&arguments);
    let is_right = match cause {
        Some((cause, _)) => report["verdict"] == "unknown" && report.to_string().contains(cause),
        None => wrong.map_or(report["verdict"] == expected, |wrong| report["verdict"] != wrong),
    };
    (!is_right).then(|| format!("{name}: {report}"))
}

#[track_caller]
fn assert_right(files: &[PathBuf]) {
    assert!(!files.is_empty());
    let faults: Vec<_> = files.iter().filter_map(|file| fault(file)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn edges_of_c_and_of_its_surroundings() {
    assert_right(&programs("honest"));
}

#[test]
fn everyday_c() {
    assert_right(&programs("everyday"));
}

#[test]
fn checks() {
    assert_right(&programs("checks"));
}

#[test]
fn defaults() {
    assert_right(&programs("defaults"));
}

#[test]
fn edges_of_cxx() {
    assert_right(&programs("cxx_edges"));
}

#[test]
fn what_newer_clangs_print() {
    let needs = |file: &PathBuf| match file.file_stem().and_then(|name| name.to_str()) {
        Some("clang23_named_break") => 23,
        Some("clang21_countof") => 21,
        Some("clang21_noreturn" | "clang21_nullptr_t") => 19,
        _ => 14,
    };
    let mut files = programs("newer");
    let version = clang_major();
    files.retain(|file| needs(file) <= version);
    assert_right(&files);
}
