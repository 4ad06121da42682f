//! Targets that a native build reaches, and that the whole flowgraph must not rule out; each beside
//! a neighbour that it still proves.

use crate::on_text;

const HEADERS: &str = "\
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>
";

/// With the condition alone, which ends by itself.
fn verdict(text: &str, options: &str) -> String {
    let options = format!("--engine condition --assume allocation --effort 60 {options}");
    let report = on_text("check", &format!("{HEADERS}{text}"), &options);
    report["verdict"].as_str().expect("a verdict").to_owned()
}

/// `text` has a `HOLE`, which is filled in either way.
fn check(text: &str, reached: &str, proved: &str) {
    assert_ne!(verdict(&text.replace("HOLE", reached), ""), "unreachable", "{reached}");
    assert_eq!(verdict(&text.replace("HOLE", proved), ""), "unreachable", "{proved}");
}

#[test]
fn an_uninitialised_pointer_may_equal_any() {
    check("int x, y; int main() { int *p; HOLE if (p == &x) reach_error(); }", "", "p = &y;");
    let in_a_block = "int x, y;
        int main() { int **block = malloc(64); HOLE if (block[4] == &x) reach_error(); }";
    check(in_a_block, "", "block[4] = &y;");
}

#[test]
fn a_pointer_outside_its_object_may_equal_one_into_another() {
    let before = "int a[2], b[2]; int main() { int *p = b + 1; if (p - HOLE == a) reach_error(); }";
    check(before, "3", "1");
    let beyond =
        "int main() { char *p = malloc(8), *q = malloc(8); if (p + HOLE == q) reach_error(); }";
    check(beyond, "32", "8");
}

#[test]
fn the_next_call_does_not_revive_a_local() {
    let kept = "int *kept; void f(void) { int x = 0; HOLE if (kept) *kept = 1; kept = &x; }
        int main() { for (int i = 0; i < 2; i++) f(); }";
    let returned = "int *f(int *old) { int x = 0, *own = &x; HOLE if (old) *old = 1; return own; }
        int main() { int *p = 0; for (int i = 0; i < 2; i++) p = f(p); }";
    for (text, mended) in [(kept, "kept = &x;"), (returned, "old = own;")] {
        assert_ne!(verdict(&text.replace("HOLE", ""), "--check bounds"), "unreachable");
        assert_eq!(verdict(&text.replace("HOLE", mended), "--check bounds"), "unreachable");
    }
}

#[test]
fn compilers_take_imaxabs_for_no_negative_number() {
    let text = "int main() {
        intmax_t x = INTMAX_MIN + (__VERIFIER_nondet_int() & 1);
        if (HOLE) reach_error();
    }";
    check(text, "imaxabs(x) >= 0 && x == INTMAX_MIN", "x != INTMAX_MIN && imaxabs(x) < 0");
}

#[test]
fn the_complaint_of_getopt_may_set_errno() {
    let text = r#"int main() {
        char *words[] = {"program", "HOLE", 0};
        errno = 0;
        getopt(2, words, "a");
        if (errno) reach_error();
    }"#;
    let verdict = |word| {
        let text = format!("{HEADERS}{}", text.replace("HOLE", word));
        on_text("check", &text, "--engine search --effort 60")["verdict"].clone()
    };
    assert_ne!(verdict("-z"), "unreachable");
    assert_eq!(verdict("-a"), "unreachable");
}
