//! The survey proves where the course depends on little, and never where something unknown decides.

use crate::on_text;

#[track_caller]
fn assert_survey(expected: &str, body: &str) {
    let text = format!(
        "#include <stdlib.h>\n#include <string.h>\nvoid keep(void *), tick(void);\nint main(void) {{ {body} }}"
    );
    assert_eq!(on_text("check", &text, "--engine survey")["verdict"], expected, "{body}");
}

#[test]
fn what_is_unknown_but_decides_nothing_is_passed() {
    for body in [
        "struct { unsigned a : 3, b : 9; } s; s.b = 77; if (s.b != 77) reach_error();",
        "int sum = 0; for (int i = 0; i < 5; i++) if (__VERIFIER_nondet_int()) sum++; if (sum > 5) reach_error();",
        "long a[2] = {1, 2}; unsigned long n = (unsigned long)a; n += 8; if (*(long *)n != 2 || n & 7) reach_error();",
        "long double x = 1; for (int i = 0; i < 63; i++) x /= 2; if (1 + x == 1) reach_error();",
    ] {
        assert_survey("unreachable", body);
    }
}

#[test]
fn what_is_unknown_and_may_decide_gives_no_proof() {
    for body in [
        "int a[1]; if (a[0] == 5) reach_error();",
        "struct { unsigned a : 3, b : 9; } s; s.b = 77; if (s.a == 1) reach_error();",
        "int a[4] = {0}; a[__VERIFIER_nondet_int() & 3] = 1; if (a[2]) reach_error();",
        "int a; if ((unsigned long)&a & 64) reach_error();",
        "int a, b; if (&a + 1 == &b || &b + 1 == &a) reach_error();",
        "int a, b; if (&a < &b) reach_error();",
        "int *p = &(int){0}; if (((char *)&p)[1] == 3) reach_error();",
        "char *p = malloc(1), *q; free(p); q = malloc(1); if (p == q) reach_error();",
        "int a = 0; keep(&a); a = 0; tick(); if (a) reach_error();",
        "char a[2] = \"a\"; if (strcmp(a, \"c\") == -1) reach_error();",
    ] {
        assert_survey("unknown", body);
    }
}

#[test]
fn a_condition_follows_a_long_jump_and_an_address_through_a_number() {
    let jump = |bound| {
        format!(
            "#include <setjmp.h>
            static jmp_buf back; static int seen;
            static void parse(int n) {{ seen = n; if (n > 100) longjmp(back, 2); }}
            int main(void) {{ if (setjmp(back) == 2) {{ if (seen <= {bound}) reach_error(); return 0; }}
                parse(__VERIFIER_nondet_int()); }}"
        )
    };
    let address = |step| {
        format!(
            "static int cells[8];
            int main(void) {{ unsigned at = __VERIFIER_nondet_int() & 3; cells[at] = 9;
                unsigned long number = (unsigned long)cells; number += {step} * at;
                if (*(int *)number != 9) reach_error(); }}"
        )
    };
    for (text, is_safe) in
        [(jump(100), true), (jump(101), false), (address(4), true), (address(8), false)]
    {
        let verdict = &on_text("check", &text, "--engine condition --effort 10")["verdict"];
        assert_eq!(verdict == "unreachable", is_safe, "{text}");
    }
}
