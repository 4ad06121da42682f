//! Programs that get to their targets in ways that a prover without a solver could overlook.

use crate::on_text;

const DECLARATIONS: &str = "#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#define ANY __VERIFIER_nondet_int()
void keep(void *), tick(void), spawn(void (*)(void));
";

fn verdict(engine: &str, globals: &str, body: &str) -> serde_json::Value {
    let text = format!("{DECLARATIONS}{globals}\nint main(void) {{ {body} }}");
    on_text("check", &text, &format!("--engine {engine}"))["verdict"].clone()
}

#[track_caller]
fn assert_no_proof(engines: &[&str], globals: &str, body: &str) {
    for engine in engines {
        assert_eq!(verdict(engine, globals, body), "unknown", "{engine}: {body}");
    }
}

#[test]
fn a_write_to_a_constant_may_take_effect_or_not() {
    let constants = "static const int one = 1, ones[2] = {1, 1};";
    for value in [1, 2] {
        let body = format!("*(int *)&one = 2; if (*(int *)&one == {value}) reach_error();");
        assert_no_proof(&["functions", "typestate"], constants, &body);
    }
    let body =
        "int i = ANY & 1, k = ANY, *p = (int *)ones; p[i] = k; if (p[i] != k) reach_error();";
    assert_no_proof(&["functions"], constants, body);
}

#[test]
fn a_write_through_null_initialises_nothing() {
    for write in ["*p = 0", "memset(p, 0, sizeof x)"] {
        let body = format!("int x, *p = ANY ? &x : 0; {write}; if (x) reach_error();");
        assert_no_proof(&["functions"], "", &body);
    }
}

#[test]
fn the_program_goes_on_while_a_thread_waits() {
    let reader = "static int flag; static void rest(void) { tick(); }
        static void work(void) { if (!flag) { rest(); if (flag) reach_error(); } }";
    assert_no_proof(&["functions", "typestate"], reader, "spawn(work); tick(); flag = 1; tick();");
}

#[test]
fn a_callee_may_wait_for_a_thread_through_an_atomic() {
    let writer = "static int value; static _Atomic int turn;
        static void work(void) { while (turn != 1); value = 1; turn = 2; }
        static void hand_over(void) { turn = 1; while (turn != 2); }";
    let body = "spawn(work); value = 0; hand_over(); if (value) reach_error();";
    assert_no_proof(&["functions", "typestate"], writer, body);
}

#[test]
fn code_outside_may_fill_a_buffer_before_it_sets_a_flag() {
    let waiting = "static int buffer; static volatile int turn;
        static void hand_over(void) { turn = 1; if (turn != 2) abort(); }";
    let body =
        "keep(&buffer); keep((void *)&turn); buffer = 0; hand_over(); if (buffer) reach_error();";
    assert_no_proof(&["functions", "survey"], waiting, body);
    let device = "static int buffer;
        static void transfer(void) { if (!*(volatile int *)0x40000000) abort(); }";
    let body = "keep(&buffer); buffer = 0; transfer(); if (buffer) reach_error();";
    assert_no_proof(&["functions", "survey"], device, body);
}

#[test]
fn pieces_of_two_addresses_make_neither() {
    let body = "int a, b, *p = &a, *q = &b; memcpy(&p, &q, 4); if (p == q) reach_error();";
    assert_no_proof(&["survey"], "", body);
}

#[test]
fn an_address_that_is_read_as_a_number_may_get_outside() {
    for copy in [
        "for (int i = 0; i < 8; i++) ((char *)&copy)[i] = ((char *)p)[i];",
        "copy = ((long *)p)[ANY & 1];",
    ] {
        let body = format!(
            "int x = 0, *p[2] = {{&x, &x}}; long copy; {copy} keep(&copy); if (x) reach_error();"
        );
        assert_no_proof(&["survey"], "", &body);
    }
}

#[test]
fn a_jump_buffer_holds_what_is_not_known() {
    let buffers = "static jmp_buf first, second[1];";
    assert_no_proof(&["survey"], buffers, "setjmp(first); if (((long *)first)[7]) reach_error();");
    let body = "if (setjmp(first)) reach_error();
        if (!setjmp(second[0])) {
            int i = ANY;
            if (i == 0) { memcpy(second[i], first, sizeof first); longjmp(second[0], 1); }
        }";
    assert_no_proof(&["survey"], buffers, body);
    let plain = "if (!setjmp(first)) { longjmp(first, 1); reach_error(); }";
    assert_eq!(verdict("survey", buffers, plain), "unreachable");
}
