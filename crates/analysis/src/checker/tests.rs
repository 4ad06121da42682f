//! The checker can fail: each prover's claims of one program are refuted by a run of a near miss.

use super::{Checker, claims};
use base::{Budget, Fuel};
use clang::Options;
use module::{Assumption, Fill, Input, Module};
use ranges::Manner;

const WHOLE: &str = "the abstract interpreter on the whole";
const ALONE: &str = "the abstract interpreter on each function";
const TYPESTATE: &str = "typestate";
const SURVEY: &str = "the survey";

fn load(body: &str, budget: &Budget) -> Module {
    let folder = tempfile::tempdir().expect("a folder");
    let path = folder.path().join("program.c");
    let text = format!(
        "void reach_error(void), *malloc(unsigned long); int __VERIFIER_nondet_int(void);
         int g, a[4], b[4];
         int main(void) {{ int n = __VERIFIER_nondet_int(); if (n < 0 || n > 9) return 0;
         {body} if (n == 7) reach_error(); }}"
    );
    std::fs::write(&path, text).expect("a file");
    let assumptions = [Assumption::Allocation].into_iter().collect();
    let options = Options { assumptions, ..Options::default() };
    clang::load(&[path], &options, budget.deadline()).expect("a module").module
}

/// Each `?` of the body is `claimed` for the prover, and `run` for the run. That reads a 3.
fn refutation(prover: &str, body: &str, [claimed, run]: [&str; 2]) -> Option<String> {
    let budget = Budget::of(Fuel::UNLIMITED);
    let [claimed, run] = [claimed, run].map(|part| load(&body.replace('?', part), &budget));
    let mut provers = claims(&claimed, Manner { may_copy: true, is_strict: false }, &budget);
    provers.retain(|claims| claims.prover() == prover);
    assert_eq!((provers.len(), claimed.node_count()), (1, run.node_count()), "{body}");
    let lenient = run.for_runs(true).unwrap_or_else(|| run.clone());
    let input = Input { fill: Fill::Constant(3), ..Input::default() };
    Checker::new(&run, &lenient, provers).check(&input).err().map(|violation| violation.claim)
}

fn refutes(prover: &str, body: &str, [claimed, run]: [&str; 2], words: &str) {
    assert_eq!(refutation(prover, body, [claimed; 2]), None, "{prover}: {body}");
    let claim = refutation(prover, body, [claimed, run]);
    assert!(claim.as_ref().is_some_and(|it| it.contains(words)), "{prover}: {body}: {claim:?}");
}

#[test]
fn a_wrong_range_is_refuted() {
    for prover in [WHOLE, ALONE, TYPESTATE, SURVEY] {
        refutes(prover, "int x = n & ?; if (n > 1) g++; a[0] = x;", ["1", "3"], "`x`");
    }
}

#[test]
fn a_wrong_course_is_refuted() {
    for prover in [WHOLE, ALONE, TYPESTATE] {
        refutes(prover, "if (n < ?) reach_error();", ["-5", "5"], "no execution");
    }
}

#[test]
fn a_wrong_equality_is_refuted() {
    refutes(WHOLE, "int x = n + ?; if (n > 1) g++; a[0] = x;", ["1", "2"], "has to be 5");
}

#[test]
fn a_wrong_linear_fact_is_refuted() {
    let body =
        "int x = __VERIFIER_nondet_int(); if (x < 0 || x > 9 || x + ? > n + 1) return 0; g = x;";
    refutes(WHOLE, body, ["2", "1"], "a fact");
}

#[test]
fn a_wrong_cell_is_refuted() {
    refutes(WHOLE, "g = ?;", ["1", "2"], "the cell at byte 0");
    refutes(TYPESTATE, "g = ?; if (n > 1) a[n & 3]++;", ["1", "2"], "`g`");
}

#[test]
fn a_wrong_pointer_is_refuted() {
    let body = "a[0] = b[0]; int *p = b; if (n > 1) p = ?; if (p) *p = 1;";
    refutes(WHOLE, body, ["b", "a"], "leads elsewhere");
    refutes(WHOLE, body, ["b", "0"], "is not null");
    refutes(WHOLE, body, ["b + 1", "b + 2"], "has to be 8");
    refutes(WHOLE, "char *p = malloc(n + ?); *p = 1;", ["1", "2"], "has to be 5");
}

#[test]
fn a_wrong_denial_of_a_hazard_is_refuted() {
    refutes(WHOLE, "g = n * ?;", ["5", "1000000000"], "overflow");
}
