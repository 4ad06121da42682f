//! Which targets are worked on, what doubt costs, and when the work ends.

use crate::on_text;
use serde_json::Value;

fn verdicts(report: &Value) -> Vec<&str> {
    let targets = report["targets"].as_array().expect("targets");
    targets.iter().map(|target| target["verdict"].as_str().expect("a verdict")).collect()
}

const TWO_FUNCTIONS: &str = "static void first(int n) { if (n == 3) reach_error(); }
    static void second(int n) { if (n > 9 && n < 5) reach_error(); }
    int main(void) { int n = __VERIFIER_nondet_int(); first(n); second(n); }";

#[test]
fn only_keeps_the_targets_of_a_function_a_line_or_a_file() {
    let only = |place| on_text("check", TWO_FUNCTIONS, &format!("--only {place}"));
    assert_eq!(verdicts(&only("function:second")), ["unreachable"]);
    assert_eq!(verdicts(&only("program.c:4")), ["reachable"]);
    assert_eq!(verdicts(&only("program.c")), ["reachable", "unreachable"]);
}

#[test]
fn the_work_ends_when_no_engine_can_gain() {
    let text = r#"int main(void) {
        int n = __VERIFIER_nondet_int() & 1;
        __asm__ volatile("rdtsc" : "=a"(n) : : "memory");
        if (n == 3) reach_error(); }"#;
    let report = on_text("check", text, "--effort 60");
    assert_eq!(report["targets"][0]["reason"], "every engine gave up", "{report:#}");
}

#[test]
fn what_is_not_modelled_costs_only_the_targets_that_it_can_touch() {
    let text = r#"static void inner(int n) { if (n > 9 && n < 5) reach_error(); }
        int main(void) {
        int n = __VERIFIER_nondet_int();
        if (n > 9 && n < 5) reach_error();
        if (n == 1) reach_error();
        __asm__ volatile("rdtsc" : "=a"(n) : : "memory");
        inner(n);
        if (n == 3) reach_error(); }"#;
    let report = on_text("check", text, "--effort 20 --assume no-corruption");
    assert_eq!(verdicts(&report), ["unreachable", "unreachable", "reachable", "unknown"]);
    let first = &on_text("check", text, "--effort 20")["targets"][0];
    assert!(first["obstacle"].as_str().is_some_and(|it| it.contains("inline assembly")), "{first}");
}

#[test]
fn a_run_keeps_what_it_covers_before_what_is_not_modelled() {
    let text = r#"int main(void) {
        int n = __VERIFIER_nondet_int(), m = 0;
        if (n == 77) m = 1;
        __asm__ volatile("rdtsc" : "=a"(n) : : "memory");
        return m; }"#;
    let report = on_text("cover", text, "--effort 20");
    assert_eq!(verdicts(&report), ["reachable", "reachable"]);
    assert_eq!(report["coverage"]["tests"][0]["followed_until"]["line"], 7);
}

#[test]
fn a_function_is_entered_with_parameters_that_may_alias() {
    let text = "static void set(int *a, int *b) { *a = 1; *b = 2; if (*a == 2) reach_error(); }
        int main(void) { int x, y; set(&x, __VERIFIER_nondet_int() ? &x : &y); }";
    assert_eq!(verdicts(&on_text("check", text, "--engine functions")), ["unknown"]);
}

#[test]
fn the_root_moves_out_to_each_caller() {
    let text = |second: &str| {
        format!(
            "static void check(unsigned a, unsigned b) {{ if (a % 7 != b % 7) reach_error(); }}
             int main(void) {{ unsigned n = __VERIFIER_nondet_int() & 0xFFFF;
             check(n, n + 14); check(3 * n, {second}); }}"
        )
    };
    let report = on_text("check", &text("10 * n"), "--engine functions");
    assert_eq!(report["targets"][0]["decided_by"], "function", "{report:#}");
    assert_eq!(verdicts(&on_text("check", &text("11 * n"), "--engine functions")), ["unknown"]);
}

#[test]
fn runs_follow_long_jumps_and_computed_gotos() {
    let text = "#include <setjmp.h>
        static jmp_buf back;
        static void fail(int code) { longjmp(back, code); }
        int main(void) {
            static void *const next[] = {&&quiet, &&loud};
            int code = setjmp(back);
            if (code == 0) fail(1 + (__VERIFIER_nondet_int() & 7));
            goto *next[code == 6];
            loud: reach_error();
            quiet: return 0; }";
    assert_eq!(verdicts(&on_text("check", text, "")), ["reachable"]);
}

#[test]
fn an_input_that_needs_certain_addresses_says_so() {
    let text = |test: &str| format!("int main(void) {{ int a; if ({test}) reach_error(); }}");
    let aligned = on_text("check", &text("(unsigned long)&a % 4 == 0"), "--effort 10");
    assert_eq!(aligned["targets"][0]["verdict"], "reachable");
    assert_eq!(aligned["targets"][0]["depends_on_addresses"], Value::Null);
    let on_a_page = on_text("check", &text("(unsigned long)&a % 4096 == 0"), "--effort 10");
    assert_eq!(on_a_page["targets"][0]["depends_on_addresses"], true, "{on_a_page:#}");
}

/// A reader that resumes in the middle of any of so many nested loops, which gives each loop many entries.
fn resumable_reader(loops: usize) -> String {
    let mut body = String::new();
    for level in 0..loops {
        let (before, after) = (2 * level + 1, 2 * level + 2);
        body = format!(
            "while (r->left[{level}]--) {{
                while (r->byte != {level}) {{ r->state = {before}; return; case {before}: r->sum += r->byte; }}
                {body}
                if (r->sum == 7 * {level}) {{ r->state = {after}; return; case {after}: r->sum ^= r->byte; }}
            }}"
        );
    }
    format!(
        "struct reader {{ unsigned state, byte, sum, left[{loops}]; }};
        static void resume(struct reader *r) {{ switch (r->state) {{ case 0: {body} }} }}
        int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {{
            struct reader r = {{0}};
            for (int k = 0; k < {loops}; k++) r.left[k] = 3;
            for (unsigned long i = 0; i < size; i++) {{ r.byte = data[i]; resume(&r); }}
            return 0;
        }}"
    )
}

#[test]
fn a_flowgraph_that_takes_long_to_build_keeps_no_run_waiting() {
    let report = on_text("cover", &resumable_reader(40), "--effort 1");
    let reached = verdicts(&report).into_iter().filter(|&it| it == "reachable").count();
    assert!(reached > 50, "{reached}");
}
