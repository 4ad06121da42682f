//! Terms in the source's names.

use super::floats::float_text;
use crate::flowgraph::{Flowgraph, VarId};
use crate::summary::IteratedState;
use crate::term::{Op, Readable, Role, Substitution, Symbol, Term};
use rustc_hash::FxHashMap;

pub struct Wording<'a> {
    graph: &'a Flowgraph,
    /// The bytes between the cells of each array, by its name.
    strides: FxHashMap<&'a str, u64>,
}

impl<'a> Wording<'a> {
    pub fn new(graph: &'a Flowgraph) -> Self {
        let strides = graph
            .program
            .variables
            .iter()
            .filter_map(|variable| Some((variable.name.as_str(), variable.array?.stride)))
            .collect();
        Self { graph, strides }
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

    /// Formulas as lines that hold together. A quantifier gets a line for each thing that it says.
    pub fn lines(&self, formulas: &[Term]) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for part in formulas.iter().flat_map(|formula| formula.conjuncts()) {
            match *part.op() {
                Op::Forall(index) => {
                    let each = self.lines(&[part.arg(1)]).into_iter().map(|line| {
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
                    lines.extend(
                        self.lines(&[then.given(!unless)])
                            .into_iter()
                            .map(|line| format!("if {} then {line}", self.text(!unless))),
                    );
                }
                _ => lines.push(self.text(part)),
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        lines.retain(|line| seen.insert(line.clone()));
        lines
    }

    /// Whether a reader of the source would know the variable.
    pub fn is_shown(&self, variable: VarId) -> bool {
        let variable = &self.graph.program[variable];
        variable.declared || variable.array.is_some() && !variable.name.starts_with("limits(")
    }

    /// The name and the value of a variable; for an array, of its cell at `x`.
    pub fn equation(&self, variable: VarId, value: Term) -> (String, String) {
        let variable = &self.graph.program[variable];
        let Some(shape) = variable.array else { return (variable.name.clone(), self.text(value)) };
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
        (format!("{array}[x]{field}"), self.text(cell))
    }

    pub fn iterated(&self, state: &IteratedState) -> (String, Option<String>) {
        let (name, value) = self.equation(state.variable, state.value);
        (name, (!state.is_lost).then_some(value))
    }
}
