//! A loop whose summary has closed forms and no quantifier keeps it, so no bound is spent on it.

use super::array::{Array, Bindings, Content};
use super::execution::Execution;
use super::names::{Birth, Moment, Owner};
use super::record::Origin;
use super::state::Flow;
use super::summary::Summary;
use crate::flowgraph::{self, Flowgraph, Liveness, LoopId, LoopRule, SourceId, VarId, Walk};
use crate::summary::{Summaries, Summariser, Tools};
use base::Budget;
use base::numbers::{Int, IntType};
use logic::circuit::Word;
use logic::solver::Solver;
use logic::term::{BitOp, Op, Role, Symbol, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// No loop goes round more often, unless it has a wider variable that a compiler can leap with.
const COUNTER: IntType = IntType::unsigned(64);

impl Summary {
    /// For the loop entered in any state.
    pub fn of(
        (graph, slice): (&Flowgraph, &Liveness),
        id: LoopId,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<Self> {
        let symbol = |&variable: &VarId| (variable, graph.program.fresh(variable, Role::Opaque));
        let entry: Vec<_> = slice.at(graph.loops[id].head).iter().map(symbol).collect();
        let mut flow = flowgraph::Flow::default();
        for &(variable, symbol) in &entry {
            flow.state.set(variable, symbol.into());
        }
        let tools = Tools { solver, budget: budget.clone(), level: Summaries::Full };
        let mut summariser = Summariser::new(tools);
        summariser.cross(&mut Walk::new(graph, slice), id, flow);
        let crossing = summariser.crossings.into_iter().find(|crossing| crossing.id == id)?;
        let cell = |value: Term| if value.is_array() { value.body() } else { value };
        let state: Vec<_> = crossing.state.iter().map(|it| (it.variable, cell(it.value))).collect();
        let mut terms = crossing.looping.clone();
        terms.extend(state.iter().map(|&(_, value)| value));
        let mut counters = Vec::new();
        for part in Term::subterms(&terms) {
            let is_known = |symbol: Symbol| {
                entry.iter().any(|&(_, own)| own == symbol)
                    || Term::cell().contains(&symbol)
                    || symbol.arity() == 1 && source_of(graph, symbol).is_some()
            };
            match part.head() {
                _ if part.is_binder() || *part.op() == Op::Power => return None,
                Some(head) if head.role() == Role::Counter && head.arity() == 0 => {
                    counters.push(head)
                }
                Some(head) if !is_known(head) => return None,
                _ => {}
            }
        }
        let is_wide =
            |&(variable, _): &(VarId, Symbol)| graph.program[variable].ty.bits > COUNTER.bits;
        if !counters.is_empty() && entry.iter().any(is_wide) {
            return None;
        }
        Some(Self { entry, counters, looping: crossing.looping, state })
    }
}

fn source_of(graph: &Flowgraph, symbol: Symbol) -> Option<SourceId> {
    graph.program.source_ids().find(|&source| graph.symbols.source(source) == symbol)
}

impl Execution<'_> {
    /// The flow at the loop's head, after all its whole iterations.
    pub fn leap(&mut self, id: LoopId, summary: &Summary, mut flow: Flow) -> Option<Flow> {
        let program = &self.graph.program;
        let mut bindings = Bindings::default();
        for &(variable, symbol) in &summary.entry {
            if program[variable].array.is_some() {
                bindings.arrays.insert(symbol, flow.array(variable));
            } else {
                bindings.scalars.insert(symbol.into(), flow.scalar(variable));
            }
        }
        for (number, &counter) in summary.counters.iter().enumerate() {
            let birth = self.birth(self.graph.loops[id].head, Owner::Counter(number));
            bindings.scalars.insert(counter.into(), self.names.scalar(self.words, birth, COUNTER));
        }
        let mut known = bindings.scalars.clone();
        let bindings = Rc::new(bindings);
        for &formula in &summary.looping {
            let holds = self.translated(formula, &bindings, &mut known);
            self.assume(holds, &mut flow)?;
        }
        for &(variable, value) in &summary.state {
            if program[variable].array.is_some() {
                let content = Content::Closed { cell: value, bindings: bindings.clone() };
                flow.arrays.set(variable, Some(Array::of(content)));
            } else {
                let exact = self.translated(value, &bindings, &mut known);
                let fits = self.words.fits(exact, program[variable].ty);
                self.assume(fits, &mut flow)?;
                flow.scalars.set(variable, self.words.wrap(exact, program[variable].ty));
            }
        }
        Some(flow)
    }

    pub fn at_cell(&mut self, value: Term, bindings: &Bindings, index: [Word; 2]) -> Word {
        let mut known = bindings.scalars.clone();
        known.extend(Term::cell().map(Term::from).into_iter().zip(index));
        self.translated(value, bindings, &mut known)
    }

    fn translated(
        &mut self,
        term: Term,
        bindings: &Bindings,
        known: &mut FxHashMap<Term, Word>,
    ) -> Word {
        for part in Term::subterms(&[term]) {
            if !known.contains_key(&part) {
                let operands: Vec<_> = part.args().iter().map(|arg| known[arg]).collect();
                known.insert(part, self.applied(part, &operands, bindings));
            }
        }
        known[&term]
    }

    fn applied(&mut self, term: Term, operands: &[Word], bindings: &Bindings) -> Word {
        let words = &mut *self.words;
        match (term.op(), operands) {
            (Op::Int(value), _) => words.constant(value.clone()),
            (Op::Bool(holds), _) => words.constant(u8::from(*holds)),
            (Op::Sum { coefficients, constant, denominator }, _) => {
                let mut total = Word::ZERO;
                for (coefficient, &operand) in coefficients.iter().zip(operands) {
                    let factor = words.constant(base::numbers::abs(coefficient));
                    let part = words.mul(operand, factor);
                    let is_negative = *coefficient < Int::ZERO;
                    total =
                        if is_negative { words.sub(total, part) } else { words.add(total, part) };
                }
                let total = words.plus(total, constant.clone());
                let denominator = words.constant(denominator.clone());
                words.div(total, denominator)
            }
            (Op::Product, _) => operands.iter().fold(Word::ONE, |all, &it| words.mul(all, it)),
            (Op::Mod, &[a, b]) => self.modulo(a, b),
            (Op::Div, &[a, b]) => {
                let rest = self.modulo(a, b);
                let multiple = self.words.sub(a, rest);
                self.words.div(multiple, b)
            }
            (Op::Wrap(ty), &[a]) => words.wrap(a, *ty),
            (Op::Bits(BitOp::And, _), &[a, b]) => words.and(a, b),
            (Op::Bits(BitOp::Or, _), &[a, b]) => words.or(a, b),
            (Op::Bits(BitOp::Xor, _), &[a, b]) => words.xor(a, b),
            (Op::Ite, &[condition, then, otherwise]) => words.choice(condition, then, otherwise),
            (Op::NonNegative, &[a]) => words.at_most(Word::ZERO, a),
            (Op::Zero, &[a]) => words.is(a, 0),
            (Op::Not, &[a]) => words.not(a),
            (Op::And, _) => words.all(operands.iter().copied()),
            (Op::Or, _) => words.any(operands.iter().copied()),
            (Op::Apply(array), &[object, offset])
                if let Some(array) = bindings.arrays.get(array) =>
            {
                self.read(array, [object, offset])
            }
            (Op::Apply(symbol), &[position])
                if let Some(source) = source_of(self.graph, *symbol) =>
            {
                self.read_source(source, position)
            }
            _ => unreachable!("a summary with any other part is not kept"),
        }
    }

    /// Euclidean, as that of terms is.
    fn modulo(&mut self, a: Word, b: Word) -> Word {
        let words = &mut *self.words;
        let rest = words.rem(a, b);
        let (lowered, raised) = (words.sub(rest, b), words.add(rest, b));
        let (is_negative, is_by_negative) =
            (words.less(rest, Word::ZERO), words.less(b, Word::ZERO));
        let mended = words.choice(is_by_negative, lowered, raised);
        words.choice(is_negative, mended, rest)
    }

    fn read_source(&mut self, source: SourceId, position: Word) -> Word {
        let program = &self.graph.program;
        let of = Owner::Source(source.index());
        let birth = Birth { moment: Moment::default(), node: program.start, of };
        let new =
            || Array::arbitrary(birth, program[source].ty.bits(), Some(Origin::Source(source)));
        let stream = self.streams.entry(source).or_insert_with(new).clone();
        self.read(&stream, [Word::ONE, position])
    }
}
