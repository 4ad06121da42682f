//! At a limit or a signal the report still comes, and no child stays behind.

use crate::programs::{EASY_AND_HOPELESS, REACHABLE, UNREACHABLE_BY_SOLVING};
use crate::sandbox::{Sandbox, wait_until};
use std::process::Stdio;
use std::time::Duration;

const CHECK: &str = "check program.c --format json";

#[test]
fn the_time_limit_holds_while_the_source_is_read() {
    let running =
        Sandbox::new().start_with("check /dev/stdin --format json --timeout 1", |check| {
            check.stdin(Stdio::piped());
        });
    running.finish().assert_unknown("time");
}

#[test]
fn the_time_limit_holds_while_clang_runs() {
    let sandbox = Sandbox::with_program(REACHABLE).faulty_clang("hangs");
    sandbox.run(&format!("{CHECK} --timeout 3")).assert_unknown("time");
    sandbox.assert_faulty_processes_end();
}

#[test]
fn the_time_limit_holds_in_every_engine() {
    let sandbox = Sandbox::with_program(EASY_AND_HOPELESS);
    for engine in ["auto", "search", "unguided"] {
        let check = format!("{CHECK} --target program.c:7 --engine {engine} --timeout 1");
        sandbox.run(&check).assert_unknown("time");
    }
}

#[test]
fn the_memory_limit_holds_for_each_child() {
    let sandbox = || Sandbox::with_program(UNREACHABLE_BY_SOLVING);
    for sandbox in
        [sandbox().faulty_clang("hoards-memory"), sandbox().faulty_solver("hoards-memory")]
    {
        // The engines that need no solver could decide it before the memory is full.
        let check = format!("{CHECK} --engine condition --memory 400 --timeout 60");
        sandbox.run(&check).assert_unknown("memory");
        sandbox.assert_faulty_processes_end();
    }
}

#[test]
fn an_interrupt_prints_what_is_known() {
    let sandbox = Sandbox::with_program(EASY_AND_HOPELESS);
    let running = sandbox.start(&format!("{CHECK} --timeout 600"));
    wait_until("the easy target is done", || running.processor_time() > Duration::from_secs(1));
    running.signal(libc::SIGINT);
    let report = running.finish().report(10);
    assert_eq!(report["targets"][0]["verdict"], "reachable");
    assert_eq!(report["targets"][1]["verdict"], "unknown");
    assert!(report["targets"][1]["reason"].as_str().unwrap().contains("interrupt"), "{report:#}");
}

#[test]
fn no_child_outlives_a_signal() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGKILL] {
        let sandbox = || Sandbox::with_program(UNREACHABLE_BY_SOLVING);
        for sandbox in [sandbox().faulty_clang("hangs"), sandbox().faulty_solver("hangs")] {
            let running = sandbox.start(&format!("{CHECK} --timeout 600"));
            sandbox.wait_for_fault();
            running.signal(signal);
            running.finish();
            sandbox.assert_faulty_processes_end();
        }
    }
}

#[test]
fn the_child_of_a_wrapper_does_not_outlive_a_signal() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGKILL] {
        let sandbox =
            Sandbox::with_program(UNREACHABLE_BY_SOLVING).faulty_solver("hangs-in-a-child");
        let running = sandbox.start(&format!("{CHECK} --timeout 600"));
        sandbox.wait_for_fault();
        running.signal(signal);
        running.finish();
        sandbox.assert_faulty_processes_end();
    }
}

#[test]
fn the_child_of_a_wrapper_does_not_outlive_an_ordinary_end() {
    for fault in ["hangs-in-a-child", "leaves-a-child"] {
        let sandbox = Sandbox::with_program(UNREACHABLE_BY_SOLVING).faulty_solver(fault);
        sandbox.run(&format!("{CHECK} --timeout 3"));
        sandbox.assert_faulty_processes_end();
    }
}

#[test]
fn a_limit_on_address_space_leaves_room_to_work() {
    let nested = format!(
        "void reach_error(void);\nvoid f(int x) {{ {} reach_error(); }}\n",
        "if (x > 1) ".repeat(900)
    );
    for (program, code) in [(UNREACHABLE_BY_SOLVING, 0), (&nested, 10)] {
        Sandbox::with_program(program).run_in_address_space(CHECK, 2_000_000).report(code);
    }
}

#[test]
fn a_table_too_large_for_the_memory_or_the_stack_gives_a_report() {
    let cells: Vec<_> = (0..300_000_u64).map(|at| (at * 7919 % 1000).to_string()).collect();
    let sandbox = Sandbox::with_program(&format!(
        "void reach_error(void);\nint table[] = {{{}}};\n\
         void f(unsigned i) {{ if (i < 300000 && table[i] == 999 && i > 1000) reach_error(); }}\n",
        cells.join(",")
    ));
    for kibibytes in [800_000, 2_000_000] {
        let run = sandbox.run_in_address_space(CHECK, kibibytes);
        if run.code != Some(10) {
            run.assert_unknown("memory");
        }
    }
}

#[test]
fn short_of_the_limits_each_run_gives_the_same_verdict() {
    let paper = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/paper");
    for (name, code) in [("count_ones", 10), ("one_word", 10), ("two_loops", 0)] {
        let text = std::fs::read_to_string(format!("{paper}/{name}.c")).unwrap();
        let sandbox = Sandbox::with_program(&text);
        for _ in 0..5 {
            sandbox.run(&format!("{CHECK} --entry {name} --timeout 90")).report(code);
        }
    }
}
