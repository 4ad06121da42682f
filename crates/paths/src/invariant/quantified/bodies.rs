//! What the code says of its cells and its scalars, as material for guesses.

use super::{Vocabulary, distinct, reads};
use crate::flowgraph::{
    Flow, Flowgraph, Initial, Liveness, LoopId, LoopRule, NodeId, Path, State, VarId, Walk,
};
use logic::term::{Op, Substitution, Symbol, Term};

const LARGEST_BODY: u32 = 150;
const MOST_BODIES: usize = 160;

/// All in the symbols of the vocabulary.
#[derive(Default)]
pub struct Material {
    /// Formulas with ghosts, each of which reads a cell.
    pub bodies: Vec<Term>,
    /// Comparisons of scalars.
    pub tests: Vec<Term>,
    /// Formulas of scalars that would keep a target away.
    pub goals: Vec<Term>,
    /// The indices of the cells that are touched.
    pub indices: Vec<Term>,
    /// For each dimension of an array that has more than two, the variables that index it.
    pub counters: [Vec<Symbol>; 4],
    /// Formulas which say that the ghost object is allocated.
    pub lives: Vec<Term>,
}

/// Where the bodies come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breadth {
    /// From the tests before the targets.
    Targets,
    /// From all tests and writes too.
    All,
}

struct Collector<'a> {
    graph: &'a Flowgraph,
    vocabulary: &'a Vocabulary,
    breadth: Breadth,
    /// Formulas about cells, as the code has them.
    statements: Vec<Term>,
    reads: Vec<Term>,
    material: Material,
}

/// The walk stops at each head.
struct Stopping;

impl LoopRule for Stopping {
    fn cross(&mut self, _: &mut Walk, _: LoopId, _: Flow) -> Vec<(NodeId, Flow)> {
        Vec::new()
    }
}

impl Material {
    pub fn of(
        graph: &Flowgraph,
        slice: &Liveness,
        vocabulary: &Vocabulary,
        breadth: Breadth,
    ) -> Self {
        let program = &graph.program;
        let material = Self::default();
        let mut collector = Collector {
            graph,
            vocabulary,
            breadth,
            statements: Vec::new(),
            reads: Vec::new(),
            material,
        };
        let heads = graph.loops.ids().map(|id| graph.loops[id].head);
        let callees = program.nodes.iter().filter_map(|node| node.step.callee());
        let mut starts: Vec<_> = heads.chain(callees.map(|it| program[it].entry)).collect();
        starts.sort_unstable();
        starts.dedup();
        // The later code has the assertions, whose bodies matter most.
        for &start in starts.iter().rev().filter(|&&start| slice.is_relevant(start)) {
            collector.collect(slice, start);
        }
        collector.finish()
    }
}

impl Collector<'_> {
    fn collect(&mut self, slice: &Liveness, start: NodeId) {
        let mut walk = Walk::new(self.graph, slice);
        let mut state = State::default();
        for &variable in slice.at(start) {
            state.set(variable, self.vocabulary.now(variable));
        }
        let is_head = |node| self.graph.loops.headed_by(node).is_some();
        let ends =
            walk.spread(start, Flow { path: Path::default(), state }, &is_head, &mut Stopping);
        let is_own = |term: &Term| {
            term.size() < LARGEST_BODY && self.vocabulary.is_within(*term, slice.at(start))
        };
        let mut statements = Vec::new();
        for arrival in &walk.arrivals {
            let mut tests: Vec<_> = arrival.path.since(0).into_iter().filter(is_own).collect();
            if !reads(&tests).is_empty() {
                // The bounds of the indices are for the ranges to find.
                tests.retain(|&test| *test.op() != Op::NonNegative || !reads(&[test]).is_empty());
            }
            for count in [1, 2, 3] {
                let avoided = !Term::all(tests.iter().rev().take(count).copied());
                statements.extend(avoided.conjuncts());
            }
        }
        let (of_cells, of_scalars) =
            statements.into_iter().partition(|&it| !reads(&[it]).is_empty());
        let (mut statements, goals): (Vec<_>, Vec<_>) = (of_cells, of_scalars);
        let of_targets = statements.len();
        let tests: Vec<_> = walk.tests.iter().map(|test| test.holds).collect();
        let mut tests = Term::subterms(&tests);
        tests.retain(|test| matches!(test.op(), Op::Zero | Op::NonNegative) && is_own(test));
        for test in tests.extract_if(.., |test| !reads(&[*test]).is_empty()) {
            statements.extend([test, !test]);
            if *test.op() == Op::NonNegative {
                statements.extend([test.arg(0).at_least(-1), test.arg(0).at_most(0)]);
            }
        }
        let mut touched = Vec::new();
        for (head, flow) in &ends {
            for &variable in slice.at(*head) {
                let value = flow.state.get(&self.graph.symbols, variable);
                touched.extend(self.changes(variable, value, &mut statements));
            }
        }
        touched.extend(walk.facts.iter().map(|fact| fact.formula));
        touched.extend(&statements);
        self.reads.extend(reads(&touched).into_iter().filter(is_own));
        if self.breadth == Breadth::Targets {
            statements.truncate(of_targets);
        }
        self.statements.extend(statements.into_iter().filter(is_own));
        self.material.tests.extend(tests);
        self.material.goals.extend(goals);
    }

    /// Notes what is written to an array, and what is added to a scalar. Gives terms with the cells touched.
    fn changes(&self, variable: VarId, value: Term, statements: &mut Vec<Term>) -> Vec<Term> {
        let old = self.vocabulary.now(variable);
        if !value.is_array() {
            let added = value - old;
            if !reads(&[added]).is_empty() && old.head().is_some_and(|it| !added.mentions(it)) {
                statements.extend([added.equals(0), added.at_least(0), added.at_most(0)]);
            }
            return vec![value];
        }
        let mut touched = Vec::new();
        for version in Term::subterms_within(&[value], Term::is_array) {
            if let (Op::Store, &[_, object, offset, stored]) = (version.op(), version.args()) {
                let cell = old.select([object, offset]);
                statements.push(cell.equals(stored));
                touched.extend([cell, stored]);
            }
        }
        touched
    }

    fn finish(mut self) -> Material {
        let reads = distinct(std::mem::take(&mut self.reads));
        let statements = distinct(std::mem::take(&mut self.statements));
        let mut bodies: Vec<_> = statements.iter().flat_map(|&it| self.generalised(it)).collect();
        if self.breadth == Breadth::All {
            bodies.extend(statements.iter().flat_map(|&statement| self.orders(statement)));
        }
        for &read in &reads {
            let array = read.head().and_then(|array| self.vocabulary.variable_of(array));
            let Some(shape) = array.and_then(|array| self.graph.program[array].array) else {
                continue;
            };
            let index = (read.arg(1) - i128::from(shape.first)).quotient(Term::int(shape.stride));
            self.material.indices.push(index);
            let indices = self.by_stride(&[read.arg(1)]);
            for (counters, &index) in self.material.counters.iter_mut().zip(&indices) {
                counters.extend((indices.len() > 2).then_some(index));
            }
            if self.breadth == Breadth::All {
                let plain = [read.equals(0), !read.equals(0), read.at_least(0)];
                bodies.extend(plain.into_iter().flat_map(|it| self.generalised(it)));
            }
            if shape.initial == Initial::Zero && read.arg(1).as_int().is_some() {
                let object = self.vocabulary.ghosts.object.into();
                self.material.lives.push(!read.with_args(&[object, read.arg(1)]).equals(0));
            }
        }
        let is_ghost = |symbol| self.vocabulary.ghosts.has(symbol);
        bodies.retain(|&body| body.mentions_any(is_ghost) && !has_ghost_in_bits(body, is_ghost));
        let Material { tests, goals, indices, counters, lives, .. } = self.material;
        Material {
            bodies: distinct(bodies).into_iter().take(MOST_BODIES).collect(),
            tests: distinct(tests),
            goals: distinct(goals),
            indices: distinct(indices),
            counters,
            lives: distinct(lives),
        }
    }

    /// The scalars that some loop changes, among the symbols of the terms.
    fn moving(&self, terms: &[Term]) -> Vec<Symbol> {
        let loops = &self.graph.loops;
        let moves = |variable| loops.ids().any(|id| loops[id].writes.contains(&variable));
        let parts = Term::subterms_within(terms, |part| part.head().is_none());
        let symbols = parts.into_iter().filter_map(Term::as_symbol);
        symbols.filter(|&it| self.vocabulary.variable_of(it).is_some_and(moves)).collect()
    }

    /// The variables that the offsets move with, the outermost dimension's first.
    fn by_stride(&self, offsets: &[Term]) -> Vec<Symbol> {
        let mut indices = self.moving(offsets);
        let stride = |index| offsets.first()?.moving_with(index)?.1.as_small();
        indices.sort_by_key(|&index| std::cmp::Reverse(stride(index)));
        indices
    }

    /// The statement with ghosts for its pointer, for all of its indices, or for one of them.
    fn generalised(&self, statement: Term) -> Vec<Term> {
        let ghosts = &self.vocabulary.ghosts;
        let cells = reads(&[statement]);
        let part = |place: usize| cells.iter().map(|cell| cell.arg(place)).collect::<Vec<_>>();
        let (objects, indices) = (self.moving(&part(0)), self.by_stride(&part(1)));
        let mut found = Vec::new();
        if let Some(cell) = cells.iter().find(|cell| !self.moving(&[cell.arg(0)]).is_empty()) {
            let mut of_node =
                Substitution::of(indices.iter().map(|&offset| (offset, Term::int(0))));
            of_node.replace(cell.arg(0), ghosts.object.into());
            found.push(of_node.apply(statement));
        }
        if objects.is_empty() && indices.len() <= ghosts.indices.len() {
            let all = indices.iter().copied().zip(ghosts.indices.map(Term::from));
            found.push(Substitution::of(all).apply(statement));
        }
        if objects.is_empty() && indices.len() == 2 {
            found.extend(indices.iter().map(|&it| statement.with(it, ghosts.indices[0].into())));
        }
        found
    }

    /// Where two cells of one row are compared: how any cell stands to any other, and to those two.
    fn orders(&self, statement: Term) -> Vec<Term> {
        let &[first, second] = &reads(&[statement])[..] else { return Vec::new() };
        let &[index] = &self.moving(&[first.arg(1)])[..] else { return Vec::new() };
        let Some((_, stride)) = first.arg(1).moving_with(index) else { return Vec::new() };
        if first.head() != second.head() || first.arg(0) != second.arg(0) {
            return Vec::new();
        }
        let array = first.head().and_then(|array| self.vocabulary.variable_of(array));
        let start =
            array.and_then(|it| self.graph.program[it].array).map_or(0, |shape| shape.first);
        let cell = |ghost: Symbol| {
            first.with_args(&[first.arg(0), stride * Term::from(ghost) + i128::from(start)])
        };
        let [any, other] = [0, 1].map(|place| cell(self.vocabulary.ghosts.indices[place]));
        [other, first, second]
            .into_iter()
            .flat_map(|it| [any.at_most(it), any.at_least(it)])
            .collect()
    }
}

/// A bit operation takes its operands to lie within a type, and a ghost need not.
fn has_ghost_in_bits(body: Term, is_ghost: impl Fn(Symbol) -> bool) -> bool {
    let is_bare = |part: Term| part.as_symbol().is_some_and(&is_ghost);
    body.any(|part| {
        matches!(part.op(), Op::Bits(..))
            && Term::subterms_within(&[part], |inner| inner.head().is_none())
                .into_iter()
                .any(is_bare)
    })
}
