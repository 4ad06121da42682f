//! Inputs that the user has already: a fuzzer's raw files, or Test-Comp's test cases.

mod test_case;

use super::place::decoded;
use super::raw::raw_parameter;
use super::test_suite::is_nondet;
use crate::flowgraph::{Flowgraph, Input, Machine, ParameterShape, Program, SourceId, ValueType};
use crate::limits::Budget;
use crate::term::Cells;
use std::collections::BTreeMap;
use test_case::Number;

pub fn takes_seeds(program: &Program) -> bool {
    raw_parameter(program).is_some() || nondets(program).next().is_some()
}

/// The input that a file stands for, if it is of a kind that the program takes.
pub fn seed(
    graph: &Flowgraph,
    is_xml: bool,
    content: &[u8],
    budget: &Budget,
) -> Result<Option<Input>, String> {
    if is_xml && nondets(&graph.program).next().is_some() {
        return Ok(
            test_case::values(&decoded(content))?.map(|values| dealt(graph, &values, budget))
        );
    }
    Ok(from_bytes(&graph.program, content))
}

fn nondets(program: &Program) -> impl Iterator<Item = SourceId> {
    program.source_ids().filter(|&source| is_nondet(program, source))
}

fn from_bytes(program: &Program, content: &[u8]) -> Option<Input> {
    let ParameterShape::Array { object, fields, length, .. } = &raw_parameter(program)?.shape
    else {
        return None;
    };
    let mut input = Input::default();
    input.streams.insert((*length)?, Cells::listed(vec![content.len() as i128]));
    let cells = Cells::compressed(content).map(i128::from);
    input.memory.extend(fields.first().map(|field| ((field.array, *object), cells)));
    Some(input)
}

/// A test case has one sequence of values, and an input has one for each place that reads. Which
/// place gets which value shows only in a run. So deal them out in the order that the last run
/// read, until that order stays: each round gets at least one more of them right.
fn dealt(graph: &Flowgraph, values: &[Number], budget: &Budget) -> Input {
    let (program, mut machine) = (&graph.program, Machine::new(graph));
    let (mut input, mut order) = (Input::default(), Vec::new());
    let budget = budget.millis(1000);
    while !budget.is_spent() {
        machine.log = Some(Vec::new());
        // Steps enough to get further, and few enough that a wrong turn costs little.
        machine.run(&input, 1_000_000 + 64 * values.len() as u64, &budget);
        let read = machine.log.take().into_iter().flatten().map(|(source, _)| source);
        let read: Vec<_> = read.filter(|&it| is_nondet(program, it)).take(values.len()).collect();
        if read == order {
            break;
        }
        order = read;
        // What the run did not get to is offered to each place, which lets a loop go on at once.
        let mut streams = BTreeMap::<SourceId, Vec<Number>>::new();
        order
            .iter()
            .zip(values)
            .for_each(|(&it, &value)| streams.entry(it).or_default().push(value));
        let stream = |(source, mut own): (SourceId, Vec<Number>)| {
            own.extend(&values[order.len()..]);
            let words = own.into_iter().map(|value| word(program[source].ty, value));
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
