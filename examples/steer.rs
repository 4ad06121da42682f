//! Steers a separate little symbolic executor with Farreach's necessary condition.
//!
//! The executor knows one program, `count_ones.c`, and tries `cells[i] != 1` first. Left alone it
//! would try two thousand paths with too few ones; here it drops each state that the condition
//! refuses, as soon as too few cells are left.

use farreach::{Error, Formula, Options, Program, Value};

/// A state at the loop's test.
struct State {
    i: i128,
    score: i128,
    path: Vec<Formula>,
}

fn main() -> Result<(), Error> {
    println!("the condition dropped {} states", search()?);
    Ok(())
}

/// Finds an input that reaches the target, and returns how many states it dropped on the way.
fn search() -> Result<usize, Error> {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/count_ones.c");
    let program = Program::load(&[file], &Options::default())?;
    let mut condition = program.condition(&program.targets()[0])?;
    println!("the necessary condition:\n{condition}");

    let n = program.scalar("n").expect("a parameter");
    let is_one = |i| program.cell("cells", Value::from(i)).expect("an array").equals(1.into());
    let mut pending = vec![State { i: 0, score: 3, path: vec![n.less_than(13.into())] }];
    let mut dropped = 0;
    while let Some(State { i, score, path }) = pending.pop() {
        let goes_on = Value::from(i).less_than(n);
        if !condition.admits(&path) {
            dropped += 1;
        } else if score > 12 {
            let input = condition.candidate(&[&path[..], &[!goes_on]].concat()).expect("an input");
            let cells: Vec<_> = (0..i as u64).filter_map(|at| input.cell("cells", at)).collect();
            println!("reached with cells = {cells:?}");
            assert!(input.is_confirmed());
            return Ok(dropped);
        } else {
            for (test, gain) in [(is_one(i), 1), (!is_one(i), 0)] {
                let path = [&path[..], &[goes_on, test]].concat();
                pending.push(State { i: i + 1, score: score + gain, path });
            }
        }
    }
    panic!("the condition refused every path, though the target is reachable");
}

#[test]
fn the_condition_stops_each_path_at_its_third_miss() {
    // After two misses, the third can come at any of the ten cells that are left.
    assert_eq!(search().expect("Clang and Z3"), 10);
}
