//! Inputs that the user has already: a fuzzer's raw files, or Test-Comp's test cases.

mod test_case;

use crate::report::exchange::raw::raw_parameter;
use crate::report::exchange::test_suite::is_nondet;
use base::numbers::Cells;
use base::text::decoded;
use base::{Budget, Fuel};
use module::{Input, Module, ParameterShape, SourceId, Text, ValueType};
use run::Machine;
use std::collections::BTreeMap;
use test_case::Number;

/// To deal out the values of one test case.
const FOR_A_TEST_CASE: Fuel = Fuel::milli(1000);

pub fn takes_seeds(module: &Module) -> bool {
    raw_parameter(module).is_some() || nondets(module).next().is_some()
}

/// The input that a file stands for, if it is of a kind that the program takes.
pub fn seed(
    module: &Module,
    is_xml: bool,
    content: &[u8],
    budget: &Budget,
) -> Result<Option<Input>, String> {
    if is_xml && nondets(module).next().is_some() {
        return Ok(
            test_case::values(&decoded(content))?.map(|values| dealt(module, &values, budget))
        );
    }
    Ok(from_bytes(module, content))
}

fn nondets(module: &Module) -> impl Iterator<Item = SourceId> {
    module.source_ids().filter(|&source| is_nondet(module, source))
}

fn from_bytes(module: &Module, content: &[u8]) -> Option<Input> {
    let ParameterShape::Array(array) = &raw_parameter(module)?.shape else {
        return None;
    };
    let text = Text { object: array.object, length: array.length?, bytes: content.to_vec() };
    Some(Input { texts: vec![text], ..Input::default() })
}

/// A test case has one sequence of values, and an input has one for each place that reads. Which
/// place gets which value shows only in a run. So deal them out in the order that the last run
/// read, until that order stays: each round gets at least one more of them right.
fn dealt(module: &Module, values: &[Number], budget: &Budget) -> Input {
    let mut machine = Machine::new(module);
    let mut input = Input::default();
    let mut order = Vec::new();
    let budget = budget.at_most(FOR_A_TEST_CASE);
    while !budget.is_spent() {
        machine.log = Some(Vec::new());
        // Steps enough to get further, and few enough that a wrong turn costs little.
        machine.run(&input, 1_000_000 + 64 * values.len() as u64, &budget);
        let read = machine.log.take().into_iter().flatten().map(|(source, _)| source);
        let read: Vec<_> = read.filter(|&it| is_nondet(module, it)).take(values.len()).collect();
        if read == order {
            break;
        }
        order = read;
        // What the run did not get to is offered to each place, which lets a loop go on at once.
        let mut streams = BTreeMap::<SourceId, Vec<Number>>::new();
        for (&it, &value) in order.iter().zip(values) {
            streams.entry(it).or_default().push(value);
        }
        let stream = |(source, mut own): (SourceId, Vec<Number>)| {
            own.extend(&values[order.len()..]);
            let words = own.into_iter().map(|value| word(module[source].ty, value));
            (source, Cells::listed(words.collect()))
        };
        input.streams = streams.into_iter().map(stream).collect();
    }
    input
}

fn word(ty: ValueType, value: Number) -> i128 {
    match (ty, value) {
        (ValueType::Int(ty), Number::Integer(value)) if ty.bits == 1 => (value != 0).into(),
        (ValueType::Int(ty), Number::Integer(value)) => ty.wrap_word(value),
        (ValueType::Int(ty), Number::Real(value)) => ty.wrap_word(value as i128),
        (ValueType::Float(float), Number::Integer(value)) => float.encode(value as f64),
        (ValueType::Float(float), Number::Real(value)) => float.encode(value),
    }
}
