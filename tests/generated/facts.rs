//! The checker of facts is silent on generated programs. It needs no native runs, and several programs
//! share one process, so a long run is cheap:
//!
//! ```sh
//! GENERATED_COUNT=20000 cargo test --release --test generated facts -- --nocapture
//! ```
//!
//! `GENERATED_SEED`, `GENERATED_RULE` and `GENERATED_JOBS` apply too.

use crate::grammar::Grammar;
use crate::{in_batches, setting};
use fastrand::Rng;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How many programs one module holds. The checker takes 16 inputs for each.
const BATCH: u64 = 8;
const PROVERS: usize = 4;

/// Each input is within its range, so that no run of the sample is lost.
const PRELUDE: &str = "void reach_error(void);
unsigned char __VERIFIER_nondet_uchar(void);
static int input(int low, int high) { return low + __VERIFIER_nondet_uchar() % (high - low + 1); }
";
/// It keeps the observed variables live.
const TARGET: &str = "\nif (x == n && y == m && z == 1) reach_error();\n";

/// The batches take turns. Each changes the module, or what the provers may take for granted.
const OPTIONS: [&str; 7] = [
    "",
    "--assume allocation",
    "--assume all",
    "--data-model ilp32",
    "--assume allocation --copy-budget 0",
    "--assume allocation --check bounds,null,overflow,division,shift",
    "--assume allocation",
];

/// How many modules a prover has made claims about, and how many concrete states those have admitted.
#[derive(Default)]
struct Tested {
    modules: u64,
    states: u64,
}

#[test]
fn facts_hold_in_runs() {
    let grammar = Grammar::read();
    let tally = Mutex::new(BTreeMap::<String, Tested>::new());
    let failures = AtomicUsize::new(0);
    in_batches(setting("COUNT", 160), BATCH, |seeds| match check(&grammar, seeds) {
        Ok(log) => {
            let mut tally = tally.lock().expect("the tally");
            for (prover, states) in log.lines().filter_map(states_tested) {
                let tested = tally.entry(prover.into()).or_default();
                tested.modules += 1;
                tested.states += states;
            }
        }
        Err(fault) => {
            println!("{fault}");
            failures.fetch_add(1, Relaxed);
        }
    });
    let tally = tally.into_inner().expect("the tally");
    println!("{:32} modules     states", "");
    for (prover, Tested { modules, states }) in &tally {
        println!("{prover:32} {modules:7} {states:10}");
    }
    assert_eq!(failures.into_inner(), 0, "the failures are listed above");
    assert_eq!(tally.values().filter(|tested| tested.states > 0).count(), PROVERS);
}

/// Gives the log. A module that fails is kept, and the error has the command that checks it.
fn check(grammar: &Grammar, seeds: Range<u64>) -> Result<String, String> {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("facts-{}.c", seeds.start));
    let own = OPTIONS[(seeds.start / BATCH) as usize % OPTIONS.len()];
    let options = format!("--engine sampled-facts --effort 3600 {own}");
    std::fs::write(&path, module(grammar, seeds)).expect("a file");
    let program = env!("CARGO_BIN_EXE_farreach");
    let mut farreach = Command::new(program);
    farreach.arg("check").arg(&path).arg("-v").args(options.split_whitespace());
    let output = farreach.output().expect("Farreach");
    let [report, log] =
        [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
    if log.contains("the facts hold") && !report.contains("internal error") {
        std::fs::remove_file(path).expect("a removal");
        return Ok(log);
    }
    let fault = log.lines().find(|line| !line.contains(" DEBUG ")).unwrap_or(&report);
    Err(format!("{fault}\n  {program} check {} {options}", path.display()))
}

/// The first input chooses the program.
fn module(grammar: &Grammar, seeds: Range<u64>) -> String {
    let start = setting("RULE", "program".to_owned());
    let mut source = PRELUDE.to_owned();
    let mut cases = String::new();
    for (place, seed) in seeds.enumerate() {
        let program = grammar.program(&start, &mut Rng::with_seed(seed));
        let program = program.replace('@', &format!("_{seed}")).replace("OBSERVE;", TARGET);
        writeln!(source, "{program}").expect("text");
        writeln!(cases, "case {place}: return main_{seed}();").expect("text");
    }
    source + &format!("int main(void) {{ switch (input(0, {BATCH} - 1)) {{\n{cases}}} }}\n")
}

fn states_tested(line: &str) -> Option<(&str, u64)> {
    let (_, fields) = line.split_once("the facts hold prover=\"")?;
    Some((fields.split_once('"')?.0, fields.rsplit_once("states=")?.1.parse().ok()?))
}
