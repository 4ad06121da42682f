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
        sandbox.run(&format!("{CHECK} --memory 400 --timeout 60")).assert_unknown("memory");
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
