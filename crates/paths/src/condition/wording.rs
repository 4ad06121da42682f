//! Terms in the source's names.

use super::floats::{float_text, float_variables, number};
use super::internals::{is_internal, is_internal_name};
use crate::flowgraph::{Flowgraph, VarId};
use crate::summary::IteratedState;
use base::numbers::Float;
use logic::term::{Op, Readable, Role, Substitution, Symbol, Term};
use rustc_hash::FxHashMap;

pub struct Wording<'a> {
    graph: &'a Flowgraph,
    /// The bytes between the cells of each array, by its name.
    strides: FxHashMap<&'a str, u64>,
    /// The variables and arrays that hold floats, by name.
    floats: FxHashMap<&'a str, Float>,
}

/// Which parts of a condition are put into words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Whole,
    /// Only what speaks of the source. What is left is still necessary.
    Plain,
}

impl<'a> Wording<'a> {
    pub fn new(graph: &'a Flowgraph) -> Self {
        let strides = graph
            .program
            .variables
            .iter()
            .filter_map(|variable| Some((variable.name.as_str(), variable.array?.stride)))
            .collect();
        Self { graph, strides, floats: float_variables(&graph.program) }
    }

    pub fn text(&self, term: Term) -> String {
        let cell = |function: Symbol, args: &[Term]| match (self.strides.get(function.name()), args)
        {
            (Some(&stride), [_, offset]) => {
                Some((function.name().to_owned(), vec![offset.quotient(Term::int(stride))]))
            }
            (_, [position]) if function.role() == Role::Input => {
                Some((function.name().to_owned(), vec![*position]))
            }
            _ => None,
        };
        let float = |part: Term| float_text(&self.graph.symbols, part, &|arg| self.text(arg));
        Readable { cell: &cell, special: &float }.text(term)
    }

    /// Whether a reader of the source would understand the term's text.
    pub fn is_plain(&self, term: Term) -> bool {
        !is_internal(term) && !self.shows_bits(term)
    }

    /// Whether a float stands in it as an integer, and not as an operand of floating point.
    fn shows_bits(&self, term: Term) -> bool {
        let operation = |part: Term| self.graph.symbols.float_op(part.head()?);
        let is_float = |part: &Term| match operation(*part) {
            Some(operation) => operation.gives_float(),
            None => part.head().is_some_and(|symbol| self.floats.contains_key(symbol.name())),
        };
        let outside = Term::subterms_within(&[term], |part| operation(part).is_none());
        outside.iter().filter(|part| **part != term).any(is_float)
    }

    /// Formulas as lines that hold together. A quantifier gets a line for each thing that it says.
    pub fn lines(&self, formulas: &[Term], detail: Detail) -> Vec<String> {
        let is_wanted = |term: Term| detail == Detail::Whole || self.is_plain(term);
        let mut lines: Vec<String> = Vec::new();
        for part in formulas.iter().flat_map(|formula| formula.conjuncts()) {
            match *part.op() {
                Op::Forall(_) if !is_wanted(part.arg(0)) => {}
                Op::Forall(index) => {
                    let each = self.lines(&[part.arg(1)], detail).into_iter().map(|line| {
                        format!("for each {} < {}: {line}", index.name(), self.text(part.arg(0)))
                    });
                    lines.extend(each);
                }
                Op::Or if let [first, second] = *part.args() => {
                    let (unless, then) = if first.size() <= second.size() {
                        (first, second)
                    } else {
                        (second, first)
                    };
                    if is_wanted(unless) {
                        let premise = self.text(!unless);
                        for line in self.lines(&[then.given(!unless)], detail) {
                            lines.push(format!("if {premise} then {line}"));
                        }
                    }
                }
                _ if is_wanted(part) => lines.push(self.text(part)),
                _ => {}
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        lines.retain(|line| seen.insert(line.clone()));
        lines
    }

    /// Whether a reader of the source would know the variable.
    pub fn is_shown(&self, variable: VarId) -> bool {
        let variable = &self.graph.program[variable];
        (variable.declared || variable.array.is_some()) && !is_internal_name(&variable.name)
    }

    /// The name and the value of a variable; for an array, of its cell at `x`.
    pub fn equation(&self, variable: VarId, value: Term) -> (String, String) {
        let variable = &self.graph.program[variable];
        let text = |value: Term| match (self.floats.get(variable.name.as_str()), value.as_small()) {
            (Some(&float), Some(bits)) => number(float, bits),
            _ => self.text(value),
        };
        let Some(shape) = variable.array else { return (variable.name.clone(), text(value)) };
        let mut cell = value.select([
            Term::cell()[0].into(),
            Term::from(Symbol::natural("x", Role::Bound)) * i128::from(shape.stride),
        ]);
        // Objects have no names, so the one that is written is shown.
        let is_of_object = |part: &Term| *part.op() == Op::Zero && part.mentions(Term::cell()[0]);
        if let Some(test) = Term::ground_subterms(&[cell]).into_iter().rfind(is_of_object) {
            let mut known = Substitution::default();
            known.assume(test);
            cell = known.apply(cell);
        }
        let (array, field) = variable.name.split_once("[]").unwrap_or((&variable.name, ""));
        (format!("{array}[x]{field}"), text(cell))
    }

    /// Whether [`Self::equation`] is plain for this value.
    pub fn is_plain_value(&self, variable: VarId, value: Term) -> bool {
        let variable = &self.graph.program[variable];
        let is_float = self.floats.contains_key(variable.name.as_str());
        let is_one_value = value.as_small().is_some() || value.head().is_some();
        self.is_plain(value) && (!is_float || is_one_value)
    }

    pub fn iterated(&self, state: &IteratedState) -> (String, Option<String>) {
        let (name, value) = self.equation(state.variable, state.value);
        (name, (!state.is_lost).then_some(value))
    }
}
