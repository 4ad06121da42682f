//! Each engine alone, on modules that are written as text. `?` stands for the number that tells a
//! safe module from its near miss.

use crate::{EngineChoice, Settings, Verdict, check};
use base::{Deadline, Fuel};
use module::{Assumption, Module};
use std::sync::Arc;

/// Adds two as often as the input says, which is at most nine times.
const STEPS_OF_TWO: &str = "
    function start
        let n u8
        let i i32
        let sum i32
        n = input
        if (lt i32 n 10) begin done
      begin:
        i = 0
        sum = 0
      head:
        loop
        if (lt i32 i n) body after
      body:
        sum = (add.undefined i32 sum 2)
        i = (add.undefined i32 i 1)
        goto head
      after:
        if (eq i32 sum ?) hit done
      hit:
        target sum
      done:
        halt";

/// Takes a lock, and sets it to `?` in each round.
const LOCK: &str = "
    site held global 4
    function start
        let goes_on u1
      head:
        loop
        goes_on = input
        if goes_on body done
      body:
        call take
        store i32 @held 0 ?
        goto head
      done:
        halt
    function take
        let was i32
        was = load i32 @held 0
        if (ne i32 was 0) twice once
      twice:
        target twice
      once:
        store i32 @held 0 1
        return";

/// Writes a masked input to a block, and reads it back.
const THROUGH_THE_HEAP: &str = "
    site block heap
    function start
        let n u8
        let block object
        n = input
        block = allocate @block 2
        store u8 block 1 (and.exact u8 n ?)
        n = load u8 block 1
        free block 0
        if (lt i32 7 n) large done
      large:
        target large
      done:
        halt";

/// `None` for unknown.
fn is_reached(text: &str, number: i32, engines: EngineChoice) -> Option<bool> {
    let mut module: Module = text.replace('?', &number.to_string()).parse().expect("a module");
    module.assumptions.insert(Assumption::Defined);
    let settings = Settings { engines, effort: Fuel::milli(500), ..Settings::default() };
    let verdicts = check(&Arc::new(module), &settings, &Deadline::never(), &mut |_| {});
    match verdicts.expect("a solver")[0] {
        Verdict::Reachable { .. } => Some(true),
        Verdict::Unreachable { .. } => Some(false),
        Verdict::Unknown(_) => None,
    }
}

fn proves(engines: &[EngineChoice], text: &str, [safe, faulty]: [i32; 2]) {
    for &engine in engines {
        assert_eq!(is_reached(text, safe, engine), Some(false), "{engine:?}");
        assert_ne!(is_reached(text, faulty, engine), Some(false), "{engine:?}");
    }
}

fn finds(engines: &[EngineChoice], text: &str, [safe, faulty]: [i32; 2]) {
    for &engine in engines {
        assert_eq!(is_reached(text, faulty, engine), Some(true), "{engine:?}");
        assert_ne!(is_reached(text, safe, engine), Some(true), "{engine:?}");
    }
}

#[test]
fn a_sum_of_twos_is_even() {
    use EngineChoice::{Condition, Functions, Mutation, Reachability, Search, Unguided, Unrolling};
    proves(
        &[Condition, Search, Unguided, Functions, Unrolling, Reachability],
        STEPS_OF_TWO,
        [7, 14],
    );
    finds(&[Condition, Search, Unguided, Mutation, Unrolling, Reachability], STEPS_OF_TWO, [7, 14]);
}

#[test]
fn a_lock_that_is_released_is_never_taken_twice() {
    use EngineChoice::{Induction, Mutation, Reachability, States, Typestate};
    proves(&[Typestate, Induction, Reachability, States], LOCK, [0, 1]);
    finds(&[Mutation, Reachability], LOCK, [0, 1]);
}

#[test]
fn a_block_keeps_what_is_stored_in_it() {
    use EngineChoice::{Condition, Functions, Mutation, Unrolling};
    proves(&[Condition, Functions, Unrolling], THROUGH_THE_HEAP, [7, 8]);
    finds(&[Condition, Mutation, Unrolling], THROUGH_THE_HEAP, [7, 8]);
}
