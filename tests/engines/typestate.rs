//! Proofs from flags and counters, their near misses, and what a property makes of memory errors.

use crate::{PRELUDE, farreach, on_text};
use serde_json::Value;
use std::path::Path;

const LOCK: &str = "int held, *stray; struct device { int ready, (*start)(int); } *device;
    void require(int holds) { if (!holds) reach_error(); }
    long likely(long test) { return test; }
    void lock(void) { require(held == 0); held = 1; }
    int try_lock(void) { if (__VERIFIER_nondet_int()) return -4; lock(); return 0; }
    void unlock(void) { require(held == 1); held = 0; }
    int grab(int unused) { lock(); return 0; }";

#[track_caller]
fn assert_typestate(expected: &str, text: &str) {
    let report = on_text("check", &format!("{LOCK}\n{text}"), "--engine typestate");
    assert_eq!(report["verdict"], expected, "{text}");
}

/// With so much more code that the search for memory errors is not relied on.
fn under_property(text: &str, engine: &str) -> Value {
    let folder = tempfile::tempdir().expect("a folder");
    let bulk = "if (__VERIFIER_nondet_int()) sum ^= __VERIFIER_nondet_int();".repeat(200);
    let program = format!("{PRELUDE}{LOCK}\nint sum; void bulk(void) {{ {bulk} }}\n{text}");
    std::fs::write(folder.path().join("a.c"), program).expect("a file");
    let property = "CHECK( init(main()), LTL(G ! call(reach_error())) )";
    std::fs::write(folder.path().join("a.prp"), property).expect("a file");
    let options = format!("--property a.prp --effort 3 --engine {engine}");
    farreach(folder.path(), "check", Path::new("a.c"), &options)
}

#[test]
fn tests_that_go_with_a_lock_stay_exact() {
    for text in [
        "int main(void) { for (;;) { int r = try_lock(); if (likely(r < 0)) continue; unlock(); } }",
        "int stage; int main(void) { for (;;) switch (__VERIFIER_nondet_int()) {
            case 0: if (stage == 0 && try_lock() == 0) stage = 1; break;
            case 1: if (stage == 1) { unlock(); stage = 0; } } }",
        "void walk(int n) { lock(); unlock(); if (n) walk(n - 1); } int main(void) { walk(__VERIFIER_nondet_int()); }",
    ] {
        assert_typestate("unreachable", text);
    }
}

#[test]
fn no_write_and_no_call_is_overlooked() {
    for text in [
        "int main(void) { for (;;) { int r = try_lock(); if (likely(r < -4)) continue; unlock(); } }",
        "int main(void) { stray = &held; *stray = 1; lock(); }",
        "int *const known[] = {&held}; int main(void) { **known = 1; lock(); }",
        "int main(void) { *(char *)&held = 1; lock(); }",
        "void keep(int *); int main(void) { keep(&held); lock(); }",
        "void later(int (*)(int)), wait(void); int main(void) { later(grab); held = 0; wait(); lock(); }",
        "int main(void) { struct device own = {1, grab}; device = &own; device->start(0); lock(); }",
        "int main(void) { int was = held; lock(); if (was == 0) lock(); }",
        "int main(void) { if (&device->start) unlock(); }",
        "volatile int flag; void tick(void) { flag = held = 1; } int main(void) { while (!flag) {} lock(); }",
    ] {
        assert_typestate("unknown", text);
    }
}

#[test]
fn a_proof_that_needs_no_valid_pointer_outlasts_a_null_dereference() {
    let text = "int main(void) { int (*start)(int) = grab; bulk(); start(0); if (device->ready) __asm__(\"lock; incl %0\" : \"+m\"(device->ready) : : \"memory\"); unlock(); }";
    let report = under_property(text, "auto");
    assert_eq!(report["verdict"], "unreachable", "{report:#}");
}

#[test]
fn a_memory_error_on_every_way_proves_nothing_of_a_property() {
    for text in [
        "int main(void) { bulk(); if (device->ready) unlock(); }",
        "int main(void) { struct device *own; bulk(); if (own->ready) unlock(); }",
        "int main(void) { struct device *own; if (own->ready) unlock(); }",
        "int main(void) { bulk(); lock(); __asm__(\"incl held\" : : : \"memory\"); unlock(); }",
    ] {
        let report = under_property(text, "auto");
        assert_eq!(report["verdict"], "unknown", "{text}\n{report:#}");
    }
}

/// This engine makes no runs, as if its proof had come before a run met the error.
#[test]
fn a_proof_within_a_function_falls_to_a_memory_error_that_no_run_has_met() {
    let main = |body: &str| {
        format!(
            "int cells[4]; int main(void) {{
            int at = __VERIFIER_nondet_int(), last = __VERIFIER_nondet_int();
            bulk(); {body} }}"
        )
    };
    let past_the_end = main("sum = cells[at]; if (at > 3) reach_error();");
    let report = under_property(&past_the_end, "functions");
    assert_eq!(report["verdict"], "unknown", "{report:#}");

    let without_access = main("if ((at ^ last) == 5 && at == last) reach_error();");
    let report = under_property(&without_access, "functions");
    assert_eq!(report["verdict"], "unreachable", "{report:#}");
}
