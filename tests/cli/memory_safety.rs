//! Memory errors by name, leaks, uninitialised values, wrap-around, and SV-COMP's memory properties.

use crate::folder::Folder;
use serde_json::Value;

const SAFETY: &str = "CHECK( init(main()), LTL(G valid-free) )\nCHECK( init(main()), LTL(G valid-deref) )\nCHECK( init(main()), LTL(G valid-memtrack) )\n";
const CLEANUP: &str = "CHECK( init(main()), LTL(G valid-memcleanup) )\n";

#[track_caller]
fn report(options: &str, body: &str, code: i32) -> Value {
    let folder = Folder::with(&format!(
        "#include <stdlib.h>\nint __VERIFIER_nondet_int(void); void *kept;\nint main(void) {{ int n = __VERIFIER_nondet_int(); {body} }}"
    ));
    folder.write("safety.prp", SAFETY);
    folder.write("cleanup.prp", CLEANUP);
    folder.json(&format!("check program.c --effort 10 {options}"), code)
}

#[track_caller]
fn finding(options: &str, body: &str) -> Value {
    let report = report(options, body, 10);
    let mut targets = report["targets"].as_array().expect("targets").iter();
    targets.find(|target| target["verdict"] == "reachable").expect("a finding").clone()
}

#[test]
fn a_finding_is_named_for_what_it_is() {
    for (body, name, detail) in [
        (
            "char a[4] = {0}; return n == 4 ? a[n] : 0;",
            "out-of-bounds read",
            "reads byte 4 of `a`, which has 4",
        ),
        (
            "int *p = malloc(6); p[1] = 0;",
            "out-of-bounds write",
            "writes bytes 4 to 7 of the block `p`, which has 6",
        ),
        (
            "char *p = malloc(6); p[-2] = 0;",
            "out-of-bounds write",
            "writes from 2 bytes before the block `p`",
        ),
        (
            "char *p = malloc(1); free(p); kept = malloc(1); *p = 0;",
            "use after free",
            "writes the block `p`, which has been freed",
        ),
        ("char *p = malloc(1); free(p); free(p);", "double free", "frees the block `p` again"),
        ("int a; free(&a);", "invalid free", "frees `a`, which is not from an allocation"),
        (
            "int *p; { int a = 1; p = &a; } return *p;",
            "use after scope",
            "reads `a`, whose life has ended",
        ),
    ] {
        let fault = &finding("--check bounds", body)["fault"];
        assert_eq!((fault["name"].as_str(), fault["detail"].as_str()), (Some(name), Some(detail)));
    }
}

#[test]
fn a_block_leaks_if_no_pointer_leads_to_it_at_the_end() {
    for body in [
        "char *p = malloc(1); if (n != 7) free(p);",
        "void **p = malloc(8); *p = malloc(1); free(p);",
        "kept = malloc(1); if (n == 3) kept = 0; exit(0);",
    ] {
        assert_eq!(finding("--check leak", body)["kind"], "leak");
    }
    for body in [
        "for (int i = 0; i < n; i++) free(malloc(1));",
        "void **p = malloc(8); *p = malloc(1); kept = p;",
        "char *p = malloc(1); if (n) exit(1); p = realloc(p, 2); free(p);",
    ] {
        report("--check leak --assume allocation", body, 0);
    }
    let failed = finding("--check leak", "char *p = malloc(1); p = realloc(p, 2); free(p);");
    assert_eq!(failed["needs_failed_allocation"], true);
}

#[test]
fn a_read_before_any_write_is_found() {
    for body in [
        "int a; if (n != 5) a = 1; return a;",
        "struct { int a, b; } s, t; s.a = 1; t = s; return t.b;",
        "int *p = malloc(40); for (int i = 0; i < 9; i++) p[i] = 0; return n >= 0 && n < 10 ? p[n] : 0;",
    ] {
        assert_eq!(finding("--check uninitialised", body)["kind"], "uninitialised");
    }
    for body in [
        "int a; if (n) a = 1; return n ? a : 0;",
        "struct { int a, b; } s, t; s.a = 1; t = s; return t.a;",
        "int *p = calloc(8, 4); return p ? p[n & 7] : 0;",
    ] {
        report("--check uninitialised", body, 0);
    }
}

#[test]
fn unsigned_arithmetic_wraps_and_goes_on() {
    let report_of = |body, code| report("--check wrap", body, code);
    let both = report_of("unsigned u = n; if (u > 5) return 0; u -= 6; return u + 9 > 0;", 10);
    assert!(
        both["targets"]
            .as_array()
            .expect("targets")
            .iter()
            .all(|target| target["verdict"] == "reachable")
    );
    report_of("unsigned u = n; return u > 5 ? u - 6 : 0;", 0);
}

#[test]
fn all_leaves_out_only_what_is_defined() {
    report("--check all", "malloc(1); return 0u - n > 0;", 0);
    assert_eq!(finding("--check all", "int a; return a & 0;")["kind"], "uninitialised");
}

#[test]
fn the_report_names_the_subproperty() {
    for (property, body, violated) in [
        ("safety.prp", "int *p = 0; if (n == 9) *p = 1;", "valid-deref"),
        ("safety.prp", "char *p = malloc(2); free(p + 1);", "valid-free"),
        ("safety.prp", "malloc(2);", "valid-memtrack"),
        ("cleanup.prp", "kept = malloc(2);", "valid-memcleanup"),
    ] {
        assert_eq!(finding(&format!("--property {property}"), body)["subproperty"], violated);
    }
    report("--property safety.prp", "kept = malloc(2);", 0);
    report("--property safety.prp", "kept = malloc(2); kept = 0; abort();", 5);
}
