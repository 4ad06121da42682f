//! Summaries are tested by meaning. For each rule: it fires, the condition implies what the loop
//! does, and it still admits the loop's real executions, since a false summary implies anything.

use crate::on_text;

/// The rule, a loop over `n` and the array `a`, what then holds, and what holds in one execution.
/// `p` is any index below `n`.
const CASES: &[(&str, &str, &str, &str)] = &[
    (
        "constant step",
        "x = 5; for (i = 0; i < n; i++) x += 3;",
        "x == 5 + 3 * n",
        "n == 40 && x == 125",
    ),
    (
        "constant step",
        "unsigned char c = 250; for (i = 0; i < n; i++) c += 3;",
        "c == (250 + 3 * n) % 256",
        "n == 40 && c == 114",
    ),
    ("constant step", "for (i = 1; i < n; i += 4) x++;", "x == (n + 2) / 4", "n == 41 && x == 10"),
    ("overwrite", "for (i = 0; i < n; i++) x = 2 * i;", "x == 2 * n - 2", "n == 40 && x == 78"),
    (
        "scattered writes",
        "a[p] = 0; while ((i = __VERIFIER_nondet_int()) >= 0 && i < n) a[i] = 2 * i;",
        "a[p] == 0 || a[p] == 2 * p",
        "p == 7 && a[p] == 14",
    ),
    (
        "bounded sum",
        "for (i = 0; i < n; i++) a[i] = 0;
         while ((i = __VERIFIER_nondet_int()) >= 0 && i < n) a[i] = i < 30;
         for (i = 0; i < n; i++) x += a[i];",
        "x <= 30",
        "n == 40 && x == 30",
    ),
    (
        "conditional overwrite",
        "x = -1; for (i = 0; i < n; i++) if (a[i] == 7) x = i;",
        "a[p] != 7 || x >= p",
        "n == 40 && x == 0",
    ),
    (
        "path counters",
        "for (i = 0; i < n; i++) if (a[i]) x += 2; else y++;",
        "x + 2 * y == 2 * n",
        "n == 40 && x == 80",
    ),
    ("path counters", "while (x < 90) if (x < 50) x++; else x += 2, y++;", "y == 20", "x == 90"),
    (
        "closed sum",
        "for (i = 0; i < n; i++) x += i;",
        "2 * x == n * (n - 1)",
        "n == 40 && x == 780",
    ),
    (
        "closed sum",
        "for (i = 0; i < n; i++) if (i >= 30) x++;",
        "x == (n > 30 ? n - 30 : 0)",
        "n == 40 && x == 10",
    ),
    (
        "closed sum",
        "for (i = 0; i < n; i++) if (i % 3 == 0) x++;",
        "x == (n + 2) / 3",
        "n == 40 && x == 14",
    ),
    (
        "closed sum",
        "for (i = 0; i < n; i++) for (int j = 0; j < i; j++) x++;",
        "2 * x == n * (n - 1)",
        "n == 40 && x == 780",
    ),
    (
        "sum",
        "for (i = 0; i < n; i++) x += (unsigned char)a[i];",
        "x <= 255 * n",
        "n == 40 && x == 10200",
    ),
    (
        "geometric",
        "x = 1; for (i = 0; i < n && i < 20; i++) x = 2 * x + 1;",
        "i != 9 || x == 1023",
        "n == 9 && x == 1023",
    ),
    (
        "periodic",
        "for (i = 0; i < n; i++) if (++x == 100) x = 0;",
        "x == n % 100",
        "n == 140 && x == 40",
    ),
    (
        "periodic",
        "x = 1; for (i = 0; i < n; i++) x = x == 1 ? 5 : 1;",
        "x == (n % 2 ? 5 : 1)",
        "n == 41 && x == 5",
    ),
    (
        "unknown",
        "x = 150; for (i = 0; i < n; i++) if (++x == 100) x = 0;",
        "n != 1 || x == 151",
        "n == 40 && x == 190",
    ),
    (
        "unknown",
        "x = a[0]; for (i = 0; i < n; i++) if (a[i] > x) x = a[i];",
        "x >= a[p]",
        "n == 40 && x == a[0] && x == a[39]",
    ),
    (
        "fixed cells",
        "a[p] = 0; for (i = 0; i < n; i++) a[p] += 2;",
        "a[p] == 2 * n",
        "n == 40 && a[p] == 80",
    ),
    (
        "array writes",
        "y = a[n]; for (i = 0; i < n; i++) a[i] = 3 * i;",
        "a[p] == 3 * p && a[n] == y",
        "n == 40 && a[39] == 117 && a[40] == 1",
    ),
    (
        "array writes",
        "for (i = 0; i < n; i++) a[2 * i] = 1, a[2 * i + 1] = 2;",
        "a[p] == 1 + p % 2",
        "n == 40 && a[79] == 2 && a[80] == 9",
    ),
    (
        "array writes",
        "for (i = 0; i < n; i++) a[i] = 1, a[i + 1] = 2;",
        "a[p] == 1 && a[n] == 2",
        "n == 40 && a[40] == 2",
    ),
    (
        "array writes",
        "y = a[0]; for (i = 1; i < n; i++) a[i] = a[i - 1] + 2;",
        "a[p] == y + 2 * p",
        "n == 40 && a[0] == 1 && a[39] == 79",
    ),
    (
        "array writes",
        "for (i = 0; i < n; i++) for (int j = 0; j < 50; j++) a[50 * i + j] = i;",
        "a[50 * p + 49] == p",
        "n == 40 && a[1999] == 39",
    ),
    (
        "ring writes",
        "y = a[8]; for (i = 0; i < n; i++) a[(i + 3) % 8] = i;",
        "a[(n + 2) % 8] == n - 1 && (n < 8 || a[(n + 3) % 8] == n - 8) && a[8] == y",
        "n == 3 && a[5] == 2 && a[6] == 77",
    ),
    (
        "last writer",
        "a[0] = 0; for (i = 0; i < n; i++) a[i * i % 7] = 5;",
        "a[0] == 0 || a[0] == 5",
        "n == 40 && a[0] == 5 && a[3] == 1",
    ),
];

fn program(code: &str, guard: &str) -> String {
    format!(
        "void f(int *a, int n, int p) {{\n if (n < 1 || n > 10000 || p < 0 || p >= n) return;\n int i, x = 0, y = 0;\n {code}\n if ({guard}) reach_error();\n}}\n"
    )
}

fn verdict(code: &str, guard: &str, effort: u32) -> serde_json::Value {
    on_text(
        "check",
        &program(code, guard),
        &format!("--engine condition --assume defined --effort {effort}"),
    )["verdict"]
        .take()
}

#[test]
fn each_rule_fires() {
    for (rule, code, fact, _) in CASES {
        let summary = on_text("condition", &program(code, fact), "");
        assert!(
            summary["loops"].to_string().contains(&format!("\"{rule}\"")),
            "{code}\n{summary:#}"
        );
    }
}

#[test]
fn each_summary_implies_what_its_loop_does() {
    for (_, code, fact, _) in CASES {
        assert_eq!(verdict(code, &format!("!({fact})"), 30), "unreachable", "{code}");
    }
}

#[test]
fn each_summary_admits_a_real_execution() {
    for (_, code, _, example) in CASES {
        assert_ne!(verdict(code, example, 1), "unreachable", "{code}");
    }
}

#[test]
fn invariants_prove_what_has_no_closed_form() {
    let division = "long x = a[0], y = a[1], z = 0; long product = x * y;\n if (y < 0) return;\n while (y != 0) { if (y % 2 == 1) z += x, y--; x *= 2; y /= 2; }";
    let report = on_text(
        "check",
        &format!("void f(int *a) {{ {division}\n if (z != product) reach_error(); }}"),
        "",
    );
    assert_eq!(report["verdict"], "unreachable");
}

#[test]
fn induction_over_a_size_relates_two_loops() {
    let counts =
        "for (i = 0; i < n; i++) if (a[i] > 5) x++;\n for (i = 0; i < n; i++) if (a[i] > 0) y++;";
    let report = on_text("check", &program(counts, "x > y"), "--engine condition");
    assert_eq!(report["verdict"], "unreachable");
    assert!(report["targets"][0].to_string().contains("by induction on n"), "{report:#}");
    // The smallest counterexample to this one is far from the base case.
    assert_ne!(verdict(counts, "y > x + 60", 2), "unreachable");
}

#[test]
fn a_tail_call_is_a_loop() {
    let text = "static int add(int m, int n) { if (n == 0) return m; return add(m + 1, n - 1); }\n void f(int m, int n) { if (n >= 0 && add(m, n) != m + n) reach_error(); }";
    assert_eq!(
        on_text("check", text, "--engine condition --assume defined")["verdict"],
        "unreachable"
    );
    assert_eq!(
        on_text("check", &text.replace("!= m + n", "== m + 70000"), "")["verdict"],
        "reachable"
    );
}

#[test]
fn other_recursion_is_summarised_by_the_horn_engine() {
    let text = "static int count(int n) { return n <= 0 ? 0 : count(n - 1) + 1; }\n void f(int n) { if (count(n) != (n < 0 ? 0 : n)) reach_error(); }";
    assert_eq!(on_text("check", text, "")["targets"][0]["decided_by"], "horn");
}
