//! `--check`: a finding replays under the sanitizer, and the mended program has none.

use crate::support::Folder;

/// `program` has `LIMIT` in it, and is safe with the first value and not with the second.
fn finds_and_replays(check: &str, sanitizer: &str, program: &str, [safe, unsafe_]: [&str; 2]) {
    let program =
        format!("#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n{program}");
    let folder = Folder::new()
        .with("safe.c", program.replace("LIMIT", safe))
        .with("unsafe.c", program.replace("LIMIT", unsafe_));
    assert_eq!(folder.report(&["safe.c", "--check", check])["verdict"], "unreachable", "{program}");
    let report = folder.report(&["unsafe.c", "--check", check, "--harness", "harness.c"]);
    assert_eq!(report["verdict"], "reachable", "{program}");
    let sanitize = format!("-fsanitize={sanitizer}");
    let native =
        folder.run_natively(&[&sanitize, "-fno-sanitize-recover=all", "unsafe.c", "harness.c"]);
    let errors = String::from_utf8_lossy(&native.stderr);
    assert!(
        errors.contains("runtime error") || errors.contains("ERROR: Addr"),
        "{program}\n{errors}"
    );
}

#[test]
fn overflow() {
    let program = "int f(int n) { return n > 0 && n <= LIMIT ? n * 65536 : 0; }";
    finds_and_replays("overflow", "signed-integer-overflow", program, ["32767", "32768"]);
}

#[test]
fn division() {
    let program = "int f(unsigned char n) { return 100 / (n - LIMIT); }";
    finds_and_replays("division", "integer-divide-by-zero", program, ["256", "255"]);
}

#[test]
fn shift() {
    let program = "int f(unsigned n) { return 1 << n % LIMIT; }";
    finds_and_replays("shift", "shift", program, ["31", "32"]);
}

#[test]
fn null() {
    let program = "int f(unsigned char n) { int a = 1, *p = n == LIMIT ? 0 : &a; return *p; }";
    finds_and_replays("null", "null", program, ["256", "200"]);
}

#[test]
fn bounds() {
    let index = "void f(unsigned n) { int *a = malloc(40); if (n < LIMIT) a[n] = 1; free(a); }";
    finds_and_replays("bounds", "address", index, ["10", "11"]);
    let copy = "void f(int n) { char a[LIMIT]; strcpy(a, n ? \"four\" : \"two\"); }";
    finds_and_replays("bounds", "address", copy, ["5", "4"]);
}

#[test]
fn bounds_of_what_the_library_reads() {
    for call in [
        "puts(a)",
        "fputs(a, stdout)",
        r#"printf("%*d%% %s.", 2, n, a)"#,
        r#"fprintf(stdout, "%.4s", a)"#,
        "fwrite(a, 2, 2, stdout)",
        r#"n = memcmp(a, "zzzz", 4)"#,
    ] {
        let program = format!(r#"int f(int n) {{ char a[LIMIT] = "abc"; {call}; return n; }}"#);
        finds_and_replays("bounds", "address", &program, ["4", "3"]);
    }
    // AddressSanitizer does not follow a precision that is an argument.
    for (precision, verdict) in [(3, "unreachable"), (4, "reachable")] {
        let program = format!(
            r#"int main() {{ char a[3] = "abc"; __builtin_printf("%.*s", {precision}, a); }}"#
        );
        let report = Folder::new().with("a.c", program).report(&["a.c", "--check", "bounds"]);
        assert_eq!(report["verdict"], verdict);
    }
}

#[test]
fn formats_wide_strings_and_atomics_are_checked() {
    for (check, program) in [
        ("bounds", "#include <stdio.h>\nint main() { char a[2]; sprintf(a, \"%d\", 100); }"),
        ("bounds", "#include <wchar.h>\nint main() { wchar_t a[1] = {1}; return wcslen(a); }"),
        ("division", "int main() { _Atomic int n = 0; return 1 / n; }"),
    ] {
        let report = Folder::new().with("a.c", program).report(&["a.c", "--check", check]);
        assert_eq!(report["verdict"], "reachable", "{program}");
    }
}

#[test]
fn wide_strings_must_not_overlap_even_in_their_padding() {
    for call in ["wcsncpy(text, text + 4, LIMIT)", "wcsncat(text + 4, text + 9 - LIMIT, 1)"] {
        let program = format!(
            "#include <wchar.h>\nint main(void) {{ wchar_t text[16] = L\"abc\\0e\"; {call}; }}"
        );
        for (limit, verdict) in [("3", "unreachable"), ("5", "reachable")] {
            let folder = Folder::new().with("program.c", program.replace("LIMIT", limit));
            let report = folder.report(&["program.c", "--check", "overlap"]);
            assert_eq!(report["verdict"], verdict, "{call} with {limit}");
        }
    }
}
