//! Whole reports. After a change that is meant, `INSTA_UPDATE=always` writes them anew.
//!
//! Each finding here has only one input, and no proof is given in full, so no race of engines shows.

use crate::folder::Folder;
use insta::assert_snapshot;

/// One bug among many proofs, two calls deep.
const TABLE: &str = "\
static int cells[8], marks[4];
static int get(int at) { return cells[at]; }
static int last(int count) { return count == 8 ? get(count) : 0; }
int total(int count) {
    int sum = marks[count & 1] & marks[count & 2];
    sum &= marks[count & 3] & cells[count & 7];
    return sum & cells[count & 5] & last(count);
}";

const MACROS: &str = "\
#define WITHIN(x, low, high) ((x) >= (low) && (x) <= (high))
#define IS_NEGATIVE(x) x < 0
int f(unsigned char c) {
    if (WITHIN(c, 300, 400)) return 1;
    if (IS_NEGATIVE(c)) return 2;
    return 0;
}";

#[test]
fn a_finding_comes_first_and_proofs_are_counted() {
    let folder = Folder::with(TABLE);
    assert_snapshot!("many_targets", folder.farreach("check program.c --check bounds", 10).output);
    let all = folder.farreach("check program.c --check bounds --show all", 10).output;
    assert_snapshot!("many_targets_each", all);
}

#[test]
fn open_targets_are_grouped_by_their_causes() {
    let folder = Folder::with(
        "int f(int *a, int *b) {\n    return a[0] & a[1] & a[2]\n        & a[3] & b[0] & b[1];\n}",
    );
    let text = folder.farreach("check program.c --check bounds --engine condition", 5).output;
    assert_snapshot!("open_targets", text);
    let short =
        folder.farreach("check program.c --check bounds --engine condition --show findings", 5);
    assert!(short.output.starts_with("6 targets: 6 unknown (--show all lists each)"), "{short:#?}");
}

#[test]
fn a_finding_in_sarif() {
    let sarif =
        Folder::with(TABLE).farreach("check program.c --check bounds --format sarif", 10).output;
    assert_snapshot!("sarif", sarif.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
}

#[test]
fn a_branch_in_a_macro_is_named_by_the_macros_use() {
    let report = Folder::with(MACROS).json("cover program.c", 0);
    let targets = report["targets"].as_array().unwrap().iter();
    let mut lines: Vec<_> =
        targets.map(|it| format!("{} {}", it["description"], it["verdict"])).collect();
    lines.sort();
    assert_snapshot!("macros", lines.join("\n"));
}

#[test]
fn a_proof_shows_no_line_of_a_library_model() {
    let folder = Folder::with(
        "#include <string.h>\nvoid f(const char *s) {\n    if (strlen(s) == 3 && s[1] == 0) reach_error();\n}",
    );
    let text = folder.farreach("check program.c --engine condition", 0).output;
    assert!(text.contains("the loop within `strlen` at line 4"), "{text}");
    for internal in ["<libc>", "object(", "offset(", "s[n]", "92233720", "18446744"] {
        assert!(!text.contains(internal), "{text}");
    }
}
