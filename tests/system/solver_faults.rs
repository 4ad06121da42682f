//! A faulty solver costs its query, and never gives a verdict.

use crate::programs::{REACHABLE_BY_SOLVING, UNREACHABLE_BY_SOLVING};
use crate::sandbox::Sandbox;
use std::time::Duration;

/// Those that rest on Z3 alone.
const ENGINES: [&str; 3] = ["condition", "search", "unguided"];

#[test]
fn a_sound_solver_decides_the_programs_of_these_tests() {
    for engine in ENGINES {
        for (program, code) in [(REACHABLE_BY_SOLVING, 10), (UNREACHABLE_BY_SOLVING, 0)] {
            let check = format!("check program.c --format json --engine {engine}");
            Sandbox::with_program(program).run(&check).report(code);
        }
    }
}

#[test]
fn a_solver_that_dies_gives_no_verdict() {
    for fault in ["crashes", "quits", "exhausts-memory"] {
        assert_no_verdict(fault, REACHABLE_BY_SOLVING);
    }
}

#[test]
fn a_solver_that_hangs_gives_no_verdict() {
    assert_no_verdict("hangs", REACHABLE_BY_SOLVING);
}

#[test]
fn a_solver_that_hangs_is_named_and_passes_no_baseline() {
    let check = "check program.c --engine condition --format json";
    let sandbox = Sandbox::with_program(UNREACHABLE_BY_SOLVING);
    sandbox.write("known.json", &sandbox.run(check).report(0).to_string());
    let sandbox = sandbox.faulty_solver("hangs-on-a-query");
    let running = sandbox.start(&format!("{check} --baseline known.json --timeout 600"));
    sandbox.wait_for_fault();
    // A solver counts as silent after half a second.
    std::thread::sleep(Duration::from_secs(1));
    running.signal(libc::SIGINT);
    let run = running.finish();
    let report = run.report(5);
    assert_eq!(report["targets"][0]["baseline"], "new");
    assert!(report["warnings"][0].as_str().unwrap().contains("answered none"), "{run:#?}");
    assert!(run.errors.contains("answered none"), "{run:#?}");
}

#[test]
fn a_solver_that_prints_nonsense_gives_no_verdict() {
    for fault in ["babbles", "floods", "misspells"] {
        assert_no_verdict(fault, REACHABLE_BY_SOLVING);
    }
}

#[test]
fn unknown_is_not_unsat() {
    assert_no_verdict("gives-up", REACHABLE_BY_SOLVING);
}

/// Z3 goes on after an error, and then answers for a formula that is not the one asked.
#[test]
fn an_answer_after_an_error_is_not_believed() {
    assert_no_verdict("complains", REACHABLE_BY_SOLVING);
}

#[test]
fn sat_without_an_input_that_runs_is_not_believed() {
    assert_no_verdict("agrees", UNREACHABLE_BY_SOLVING);
}

#[test]
fn one_fault_costs_only_its_query() {
    for fault in ["crashes", "hangs", "babbles", "exhausts-memory"] {
        let sandbox =
            Sandbox::with_program(UNREACHABLE_BY_SOLVING).faulty_solver(fault).set("ONCE", "1");
        let run = sandbox.run("check program.c --format json --engine condition --timeout 90");
        assert_eq!(run.code, Some(0), "after a solver that {fault}: {run:#?}");
        sandbox.assert_faulty_processes_end();
    }
}

/// The bit-precise engines need no other process, so they decide what the faulty one does not.
#[test]
fn the_other_engines_are_not_misled_by_a_faulty_solver() {
    for (program, code) in [(REACHABLE_BY_SOLVING, 10), (UNREACHABLE_BY_SOLVING, 0)] {
        for fault in ["crashes", "hangs", "agrees", "complains"] {
            let sandbox = Sandbox::with_program(program).faulty_solver(fault);
            sandbox.run("check program.c --format json").report(code);
            sandbox.assert_faulty_processes_end();
        }
    }
}

fn assert_no_verdict(fault: &str, program: &str) {
    for engine in ENGINES {
        let sandbox = Sandbox::with_program(program).faulty_solver(fault);
        // On a loaded machine, a short run may end before it has asked the solver.
        for seconds in [1, 5, 25] {
            let check = format!("check program.c --engine {engine} --timeout {seconds}");
            let run = sandbox.run(&check);
            assert_eq!(run.code, Some(5), "{engine}, with a solver that {fault}: {run:#?}");
            if !sandbox.faulty_processes().is_empty() {
                break;
            }
        }
        sandbox.assert_faulty_processes_end();
    }
}
