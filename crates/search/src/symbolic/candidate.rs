//! From a model to an input.

use base::Budget;
use base::numbers::{Cells, Int, IntType, small};
use logic::solver::{Answer, Solution, Solver, Theory};
use logic::term::{Model, Stretch, Symbol, Term};
use paths::flowgraph::{Flowgraph, Input, SourceId, SourceKind, VarId};
use rustc_hash::FxHashMap;

/// An input under construction. What is painted later wins.
pub struct Canvas<'a> {
    graph: &'a Flowgraph,
    /// For each symbol of an input: where its cells go, and how far apart its last arguments lie.
    places: FxHashMap<Symbol, (Place, i128)>,
    rows: FxHashMap<(Symbol, i64), Vec<i64>>,
}

#[derive(Clone, Copy)]
enum Place {
    Stream(SourceId),
    Array(VarId),
}

/// No input lists more cells of one array.
pub const MOST_CELLS: i128 = 24_000_000;

impl<'a> Canvas<'a> {
    pub fn new(graph: &'a Flowgraph) -> Self {
        let program = &graph.program;
        let sources = program
            .source_ids()
            .map(|source| (graph.symbols.source(source), (Place::Stream(source), 1)));
        let arrays = program.variable_ids().filter_map(|array| {
            Some((
                graph.symbols.array(array)?,
                (Place::Array(array), program[array].array?.stride.into()),
            ))
        });
        Self {
            graph,
            places: sources.chain(arrays).filter(|(symbol, _)| symbol.arity() > 0).collect(),
            rows: FxHashMap::default(),
        }
    }

    /// Paints `count` cells from `start` on, with values that rise by `ramp`.
    pub fn paint(&mut self, stretch: &Stretch, value: i128, ramp: i128) {
        let Some(&(_, unit)) = self.places.get(&stretch.function) else { return };
        let object = stretch.leading.first().and_then(small).unwrap_or(0) as i64;
        let row = self.rows.entry((stretch.function, object)).or_default();
        for step in 0..stretch.count.min(MOST_CELLS) {
            let index =
                stretch.start.saturating_add(step.saturating_mul(stretch.stride)).div_euclid(unit);
            if !(0..MOST_CELLS).contains(&index) {
                return;
            } else if row.len() <= index as usize {
                row.resize(index as usize + 1, 0);
            }
            row[index as usize] = value.wrapping_add(step.wrapping_mul(ramp)) as i64;
        }
    }

    /// Gives each cell of a stretch the value of the nearest cell before it that the model lists.
    pub fn fill_forward(&mut self, stretch: &Stretch, model: &Model) {
        let step_of = |(args, value): (&Vec<Int>, &Int)| {
            let distance = small(args.last()?)?
                .checked_sub(stretch.start)
                .filter(|distance| distance % stretch.stride == 0)?;
            Some((distance / stretch.stride, small(value)?)).filter(|(step, _)| {
                (0..stretch.count).contains(step) && args.starts_with(&stretch.leading)
            })
        };
        let points: Vec<_> = model.points(stretch.function).filter_map(step_of).collect();
        for (place, &(step, value)) in points.iter().enumerate() {
            let from = if place == 0 { 0 } else { step };
            let to = points.get(place + 1).map_or(stretch.count, |next| next.0);
            self.paint(
                &Stretch {
                    start: stretch.start + from * stretch.stride,
                    count: to - from,
                    ..stretch.clone()
                },
                value,
                0,
            );
        }
    }

    /// Adds the model's own cells and constants.
    pub fn finish(mut self, model: &Model) -> Input {
        let word = |value: &Int| IntType::signed(128).word_of(value);
        for function in self.places.keys().copied().collect::<Vec<_>>() {
            for (args, value) in model.points(function) {
                let Some((start, leading)) = args
                    .split_last()
                    .and_then(|(last, leading)| Some((small(last)?, leading.to_vec())))
                else {
                    continue;
                };
                self.paint(
                    &Stretch { function, leading, start, stride: 1, count: 1 },
                    word(value),
                    0,
                );
            }
        }
        let mut input = Input::default();
        for ((function, object), row) in self.rows {
            let cells = if row.len() < 4096 { Cells::listed(row) } else { Cells::compressed(&row) }
                .map(i128::from);
            match self.places[&function].0 {
                Place::Stream(source) => input.streams.insert(source, cells),
                Place::Array(array) => input.memory.insert((array, object), cells),
            };
        }
        for source in self
            .graph
            .program
            .source_ids()
            .filter(|&source| self.graph.symbols.source(source).arity() == 0)
            .filter(|&source| self.graph.program[source].kind != SourceKind::Unusual)
        {
            input.streams.extend(
                model
                    .value(self.graph.symbols.source(source).into())
                    .map(|value| (source, Cells::listed(vec![word(&value)]))),
            );
        }
        input
    }
}

/// The lengths of input arrays and lists, which a harness has to allocate.
pub fn lengths(graph: &Flowgraph) -> Term {
    Term::sum(
        graph
            .program
            .interface
            .lengths()
            .map(|source| graph.symbols.source(source))
            .filter(|symbol| symbol.arity() == 0)
            .map(Term::from),
    )
}

/// A solution in which the surroundings do nothing unusual, if there is one. Only that can be run.
pub fn usual(
    graph: &Flowgraph,
    formulas: &mut Vec<Term>,
    mut solution: Solution,
    solver: &mut Solver,
    budget: &Budget,
) -> Solution {
    let mut sources = graph.program.source_ids();
    let Some(source) = sources.find(|&source| graph.program[source].kind == SourceKind::Unusual)
    else {
        return solution;
    };
    let is_usual = Term::from(graph.symbols.source(source)).equals(0);
    formulas.push(is_usual);
    if !solution.holds(is_usual)
        && let Answer::Sat(plain) = solver.decide(formulas, budget)
    {
        return plain;
    }
    solution
}

/// A solution in which a natural `measure` is as small as a short search can make it, or at most `enough`.
pub fn shrunk(
    formulas: &[Term],
    measure: Term,
    enough: i128,
    mut best: Solution,
    solver: &mut Solver,
    budget: &Budget,
) -> Solution {
    const QUERIES: usize = 14;
    let mut refused = enough - 1;
    for attempt in 0..QUERIES {
        let Some(now) =
            best.value(measure).as_ref().and_then(small).filter(|&now| now > refused + 1)
        else {
            break;
        };
        // The first query often shows that the solution is the only one.
        let limit = match attempt {
            0 => now - 1,
            1 => refused + 1,
            _ if now / (refused + 2) > 4 => (now as f64 * (refused + 2) as f64).sqrt() as i128,
            _ => (now + refused) / 2,
        };
        match solver.ask(&[formulas, &[measure.at_most(limit)]].concat(), Theory::Integers, budget)
        {
            Answer::Sat(smaller) if smaller.is_faithful() => best = smaller,
            Answer::Unsat => refused = limit,
            _ => break,
        }
    }
    best
}
