//! The guesses for each place.

use super::bodies::{Breadth, Material};
use super::miniature::Miniature;
use super::ranges::Grid;
use super::scene::{MOST_FLAGS, Scene};
use super::{Place, Vocabulary, distinct, reads};
use crate::flowgraph::{Flowgraph, FunctionId, Instruction, Liveness, LoopId, NodeId, Step, VarId};
use base::Budget;
use logic::term::{Op, Polynomial, Substitution, Term};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const MOST_BOUNDS: usize = 26;
const MOST_SCALARS: usize = 12;
const MOST_QUANTIFIED: usize = 60;

struct Guesser<'a> {
    graph: &'a Flowgraph,
    slice: &'a Liveness,
    vocabulary: &'a Vocabulary,
    material: Material,
    miniature: &'a Miniature<'a>,
    objects: Vec<VarId>,
}

pub fn guesses(
    (graph, slice): (&Flowgraph, &Liveness),
    vocabulary: &Vocabulary,
    miniature: &Miniature,
    breadth: Breadth,
    budget: &Budget,
) -> BTreeMap<Place, Vec<Term>> {
    let material = Material::of(graph, slice, vocabulary, breadth);
    let guesser =
        Guesser { graph, slice, vocabulary, material, miniature, objects: object_variables(graph) };
    let mut all = BTreeMap::new();
    for (&place, samples) in miniature.samples.iter().take_while(|_| !budget.is_spent()) {
        let mut scene = Scene {
            graph,
            vocabulary,
            samples,
            bounds: Vec::new(),
            flags: Vec::new(),
            lives: Vec::new(),
            counters: &guesser.material.counters,
            pointers: Vec::new(),
            changing: Vec::new(),
        };
        let mut guesses = match place {
            Place::Head(id) => guesser.at_head(id, &mut scene, budget),
            Place::Entry(function) => guesser.at_entry(function, &mut scene),
            Place::Return(function) => guesser.at_return(function, &mut scene),
        };
        guesses.retain(|&guess| scene.is_changing(guess));
        let guesses = distinct(guesses);
        tracing::debug!(?place, samples = samples.len(), ?guesses);
        all.insert(place, guesses);
    }
    all
}

impl Guesser<'_> {
    fn at_head(&self, id: LoopId, scene: &mut Scene, budget: &Budget) -> Vec<Term> {
        let this = &self.graph.loops[id];
        let vocabulary = self.vocabulary;
        let live = self.slice.at(this.head);
        scene.changing = this.writes.iter().map(|it| vocabulary.now[it.index()]).collect();
        let own = |terms: &[Term]| -> Vec<Term> {
            terms.iter().copied().filter(|&term| vocabulary.is_within(term, live)).collect()
        };
        let tests = own(&self.material.tests);
        let mut scalars = self.scalars(live);
        scalars.sort_by_key(|&scalar| !scene.is_changing(scalar));
        scene.lives = own(&self.material.lives);
        scene.pointers = scalars.iter().copied().filter(|&it| self.is_object(it)).collect();
        scalars.retain(|scalar| !scene.pointers.contains(scalar));
        scalars.truncate(MOST_SCALARS);
        let is_flag =
            |test: &Term| test.size() <= 3 && !self.has_index(*test) && !self.is_object(*test);
        scene.set_flags(tests.iter().copied().filter(is_flag));

        let limits = own(&self.limits());
        let mut bounds = vec![Term::int(0)];
        bounds.extend(scalars.iter().filter(|&&it| self.has_index(it)).chain(&limits));
        bounds.extend(own(&self.material.indices).into_iter().filter(|it| is_linear(*it)));
        let is_size = |bound: &Term| bound.as_small().is_some_and(|bound| bound > 0);
        bounds.extend(bounds.clone().into_iter().filter(|it| !is_size(it)).map(|bound| bound + 1));
        let bounds = distinct(bounds).into_iter().take(MOST_BOUNDS);
        scene.bounds = bounds.map(|bound| (bound, scene.column(bound))).collect();

        let mut guesses = Vec::new();
        let mut grids = FxHashMap::default();
        for body in self.with_other_cells(own(&self.material.bodies), scene) {
            if guesses.len() < MOST_QUANTIFIED && !budget.is_spent() {
                let ghosts = vocabulary.ghosts.within(body);
                let grid = grids.entry(ghosts.clone()).or_insert_with(|| Grid::new(scene, &ghosts));
                let mut own = grid.guesses(scene, body);
                own.retain(|&guess| scene.is_changing(guess));
                guesses.extend(own);
            }
        }
        let mut formulas = own(&self.material.goals);
        formulas.extend(tests.iter().flat_map(|&test| [test, !test]));
        let mut terms = distinct([&[Term::int(0)], &scalars[..], &limits].concat());
        if let Some(function) = this.writes.iter().find_map(|&it| self.graph.program[it].owner) {
            let taken = self.graph.program[function].parameters.iter();
            terms.extend(taken.map(|parameter| Term::from(vocabulary.before[parameter.index()])));
        }
        guesses.extend(scene.scalar_guesses(&terms, &formulas, 1));
        guesses
    }

    /// Where a body has the cell at one variable, also the cells at the others and next to them.
    fn with_other_cells(&self, mut bodies: Vec<Term>, scene: &Scene) -> Vec<Term> {
        let ghosts = &self.vocabulary.ghosts;
        let is_fixed = |cell: &Term| ghosts.within(*cell).is_empty();
        for body in self.material.bodies.iter().filter(|&&body| ghosts.within(body).len() == 1) {
            let &[first, second] = &reads(&[*body])[..] else { continue };
            let (any, fixed) = if is_fixed(&first) { (second, first) } else { (first, second) };
            if is_fixed(&fixed) && any.head() == fixed.head() {
                for (bound, _) in scene.bounds.iter().filter(|(bound, _)| bound.as_int().is_none())
                {
                    let mut moved = Substitution::default();
                    moved.replace(fixed, any.with(ghosts.indices[0], *bound));
                    bodies.push(moved.apply(*body));
                }
            }
        }
        distinct(bodies)
    }

    fn at_entry(&self, function: FunctionId, scene: &mut Scene) -> Vec<Term> {
        let live = self.slice.at(self.graph.program[function].entry);
        let mut terms = self.scalars(live);
        scene.changing = terms.iter().filter_map(|term| term.as_symbol()).collect();
        terms.truncate(MOST_SCALARS);
        terms.push(Term::int(0));
        let mut guesses = scene.scalar_guesses(&terms, &[], 1);
        guesses.extend(scene.equalities_of_pairs(&terms));
        for limit in self.compared_constants() {
            guesses.extend(terms.iter().map(|term| term.at_most(limit)));
        }
        guesses
    }

    fn at_return(&self, function: FunctionId, scene: &mut Scene) -> Vec<Term> {
        let program = &self.graph.program;
        let vocabulary = self.vocabulary;
        let taken = self.slice.at(program[function].entry);
        let mut given =
            [&program[function].results, self.graph.loops.written_by(function)].concat();
        let is_return =
            |&node: &NodeId| matches!(program[node].step, Step::Return(it) if it == function);
        let returns: Vec<_> = program.node_ids().filter(is_return).collect();
        given.retain(|&it| returns.iter().all(|&node| self.slice.has(node, it)));
        let earlier =
            |it: &VarId| (vocabulary.now[it.index()], vocabulary.before[it.index()].into());
        let mut as_entered = Substitution::of(taken.iter().map(earlier));
        let tests = self.material.tests.iter().filter(|&&test| vocabulary.is_within(test, taken));
        scene.set_flags(tests.map(|&test| as_entered.apply(test)));
        let mut terms: Vec<_> =
            self.scalars(taken).into_iter().map(|it| as_entered.apply(it)).collect();
        terms.truncate(MOST_SCALARS);
        terms.extend(self.scalars(&given).into_iter().take(MOST_SCALARS));
        terms.push(Term::int(0));
        scene.changing = given.iter().map(|it| vocabulary.now[it.index()]).collect();
        scene.scalar_guesses(&terms, &[], 3)
    }

    fn scalars(&self, variables: &[VarId]) -> Vec<Term> {
        let program = &self.graph.program;
        let is_position = |it: VarId| program.sources.iter().any(|source| source.position == it);
        let scalars =
            variables.iter().filter(|&&it| program[it].array.is_none() && !is_position(it));
        scalars.map(|&variable| self.vocabulary.now(variable)).collect()
    }

    /// What the tests compare single indices with.
    fn limits(&self) -> Vec<Term> {
        let mut limits = Vec::new();
        for test in self
            .material
            .tests
            .iter()
            .filter(|test| *test.op() == Op::NonNegative && self.has_index(**test))
        {
            for (index, coefficient) in Polynomial::of(test.arg(0)).monomials {
                if index.as_symbol().is_some() && (-coefficient).is_one() {
                    limits.push(test.arg(0) + index + 1);
                }
            }
        }
        distinct(limits)
    }

    fn compared_constants(&self) -> Vec<i128> {
        let tests =
            self.graph.program.nodes.iter().filter(|node| matches!(node.step, Step::Branch(..)));
        let operands = tests.flat_map(|node| node.step.expressions()).flat_map(|it| it.operands());
        operands.filter_map(|it| it.constant()).filter(|&it| it > 1).take(MOST_FLAGS).collect()
    }

    fn has_index(&self, term: Term) -> bool {
        let is_index = |it: VarId| self.miniature.indices.contains(&it);
        term.mentions_any(|symbol| self.vocabulary.variable_of(symbol).is_some_and(is_index))
    }

    /// Whether it mentions a variable that names the object of an access.
    fn is_object(&self, term: Term) -> bool {
        self.objects.iter().any(|object| term.mentions(self.vocabulary.now[object.index()]))
    }
}

fn object_variables(graph: &Flowgraph) -> Vec<VarId> {
    let mut objects = Vec::new();
    for (_, instruction) in graph.program.instructions() {
        if let Instruction::Load(_, _, [object, _]) | Instruction::Store(_, [object, _], _) =
            instruction
        {
            object.add_variables(&mut objects);
        }
    }
    objects
}

fn is_linear(index: Term) -> bool {
    let polynomial = Polynomial::of(index);
    let is_small = |coefficient| base::numbers::small(coefficient).is_some_and(|it| it.abs() <= 16);
    polynomial.monomials.iter().all(|(atom, it)| atom.as_symbol().is_some() && is_small(it))
}
