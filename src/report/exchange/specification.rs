//! The question of a run, as an SV-COMP specification. Only calls and overflow have one.

use crate::report::{Task, Unwritable, producer};
use clang::TargetSpec;
use module::{Target, TargetKind, Undefined};
use std::collections::BTreeSet;

const NO_OVERFLOW: &str = "G ! overflow";

/// The specification that reaching `target` violates.
pub fn violated(task: &Task, target: &Target) -> Result<String, Unwritable> {
    Ok(check(task, &formula(target)?))
}

/// The specification that holds if no target is reachable. It covers the whole question.
pub fn proved(task: &Task) -> Result<String, Unwritable> {
    let mut formulas = BTreeSet::new();
    for target in &task.module.targets {
        formulas.insert(formula(target)?);
    }
    // What was asked for may occur nowhere in the program.
    for asked in &task.options.targets {
        match asked {
            TargetSpec::Call(name) => formulas.insert(never_calls(name)),
            TargetSpec::Line { .. } | TargetSpec::Label(_) => {
                return Err(inexpressible("a line or a label"));
            }
        };
    }
    for &asked in &task.options.checks {
        if asked != Undefined::Overflow {
            return Err(inexpressible(asked.description()));
        }
        formulas.insert(NO_OVERFLOW.into());
    }
    let lines: Vec<_> = formulas.iter().map(|formula| check(task, formula)).collect();
    Ok(lines.join("\n"))
}

fn formula(target: &Target) -> Result<String, Unwritable> {
    match target.kind {
        TargetKind::Call => Ok(never_calls(producer::called_function(target))),
        TargetKind::Undefined(Undefined::Overflow) => Ok(NO_OVERFLOW.into()),
        TargetKind::Undefined(other) => Err(inexpressible(other.description())),
        TargetKind::Assertion => Err(inexpressible("a failing assertion")),
        TargetKind::Line => Err(inexpressible("a line or a label")),
        TargetKind::Branch => Err(inexpressible("a branch")),
    }
}

fn never_calls(function: &str) -> String {
    format!("G ! call({function}())")
}

fn check(task: &Task, formula: &str) -> String {
    format!("CHECK( init({}()), LTL({formula}) )", task.module.interface.entry)
}

fn inexpressible(what: &str) -> Unwritable {
    Unwritable(format!(
        "a witness cannot be about {what}, only about a call or an overflow; \
         ask with --property, --target call:NAME or --check overflow"
    ))
}
