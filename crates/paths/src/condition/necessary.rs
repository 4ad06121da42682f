//! Builds the condition by one walk of the sliced flowgraph, and puts it to the solver.

use crate::flowgraph::{Fact, Flow, Flowgraph, Liveness, NodeId, TargetId, Test, Walk};
use crate::summary::{Crossing, Summariser};
use base::Budget;
use base::numbers::Range;
use logic::solver::{Answer, Depth, Solution, Solver, instances, is_nonlinear, relevant, violated};
use logic::term::{Op, Polynomial, Substitution, Symbol, Term};
use rustc_hash::FxHashMap;

pub struct NecessaryCondition {
    pub crossings: Vec<Crossing>,
    pub(super) facts: Vec<Fact>,
    pub(super) ways: Vec<Way>,
    pub(super) tests: Vec<Test>,
}

/// The backbones to one node, with their joins shared.
pub(super) struct Way {
    pub node: NodeId,
    pub literals: Vec<Term>,
    /// How many facts were noted before it.
    pub facts: usize,
}

/// An over-approximation of the executions that come to some nodes.
pub struct Query {
    pub formulas: Vec<Term>,
    /// For each formula, the fact that it is, if it is one.
    pub(super) origins: Vec<Option<Fact>>,
    pub(super) nodes: Vec<NodeId>,
    /// Instances of its quantifiers so far.
    pub lemmas: Vec<Term>,
    /// The size that a lemma takes to be the least in any solution.
    pub(super) induction: Option<Symbol>,
}

/// Evidence that no execution comes to some nodes: their condition is unsatisfiable.
pub struct Refuted(pub(super) Query);

pub enum Decision {
    Refuted(Refuted),
    Candidate(Query, Solution),
    Unknown,
}

impl NecessaryCondition {
    pub fn build(graph: &Flowgraph, slice: &Liveness, summariser: &mut Summariser) -> Self {
        let mut walk = Walk::new(graph, slice);
        walk.spread(graph.program.start, Flow::default(), &|_| false, summariser);
        let ways = walk
            .arrivals
            .into_iter()
            .map(|arrival| Way {
                node: arrival.node,
                literals: arrival.path.since(0),
                facts: arrival.facts,
            })
            .collect();
        Self {
            crossings: std::mem::take(&mut summariser.crossings),
            facts: walk.facts,
            ways,
            tests: walk.tests,
        }
    }

    /// The nodes at which one of `targets` may be reached.
    pub fn nodes(&self, graph: &Flowgraph, targets: &[TargetId]) -> Vec<NodeId> {
        let mut nodes: Vec<_> = self
            .ways
            .iter()
            .map(|way| way.node)
            .filter(|&node| graph.program.may_reach(node, targets))
            .collect();
        nodes.sort();
        nodes.dedup();
        nodes
    }

    /// The condition for coming to one of `nodes`; if `defined`, free of undefined behaviour.
    pub fn query(&self, nodes: &[NodeId], defined: bool) -> Query {
        let ways: Vec<_> = self.ways.iter().filter(|way| nodes.contains(&way.node)).collect();
        let facts = |from: usize, to: usize| {
            self.facts[from..to].iter().filter(move |fact| defined || fact.excludes.is_none())
        };
        let mut query = Query {
            formulas: Vec::new(),
            origins: Vec::new(),
            nodes: nodes.to_vec(),
            lemmas: Vec::new(),
            induction: None,
        };
        let Some(first) = ways.first() else {
            query.push(Term::bool(false), None);
            return query;
        };
        let shared = ways
            .iter()
            .map(|way| way.literals.iter().zip(&first.literals).take_while(|(a, b)| a == b).count())
            .min()
            .unwrap_or(0);
        let mut known = Substitution::default();
        for part in first.literals[..shared]
            .iter()
            .flat_map(|literal| literal.conjuncts().into_iter().chain([*literal]))
        {
            known.assume(part);
        }
        for fact in facts(0, first.facts) {
            for part in known.apply(fact.formula).conjuncts() {
                query.push(part, Some(*fact));
            }
        }
        for &literal in first.literals[..shared].iter() {
            query.push(literal, None);
        }
        // A way may use only the facts noted before it.
        let mut either = Term::bool(false);
        let mut upto = ways[ways.len() - 1].facts;
        for way in ways.iter().rev() {
            either = Term::all(way.literals[shared..].iter().copied())
                | (Term::all(facts(way.facts, upto).map(|fact| known.apply(fact.formula)))
                    & either);
            upto = way.facts;
        }
        query.push(either, None);
        query
    }

    /// Ranges in which constants lie in every execution that comes to one of `nodes`.
    pub fn bounds(&self, nodes: &[NodeId]) -> FxHashMap<Symbol, Range> {
        let of_way = |way: &Way| {
            let mut bounds = FxHashMap::<Symbol, Range>::default();
            for (symbol, range) in
                way.literals.iter().flat_map(|literal| literal.conjuncts()).filter_map(bound)
            {
                let known = bounds.entry(symbol).or_insert(symbol.range());
                *known = known.meet(range);
            }
            bounds
        };
        let joined = |a: FxHashMap<Symbol, Range>, b: FxHashMap<Symbol, Range>| {
            a.into_iter()
                .filter_map(|(symbol, range)| Some((symbol, range.join(*b.get(&symbol)?))))
                .collect()
        };
        self.ways
            .iter()
            .filter(|way| nodes.contains(&way.node))
            .map(of_way)
            .reduce(joined)
            .unwrap_or_default()
    }
}

fn bound(literal: Term) -> Option<(Symbol, Range)> {
    let sum = Polynomial::of(
        *literal.args().first().filter(|_| matches!(literal.op(), Op::NonNegative | Op::Zero))?,
    );
    let ([(atom, sign)], constant) = (&sum.monomials[..], base::numbers::small(&sum.constant)?)
    else {
        return None;
    };
    let range = match (literal.op(), sign.is_one()) {
        (Op::Zero, _) => Range::new(-constant, -constant),
        (_, true) => Range::new(-constant, i128::MAX),
        (_, false) => Range::new(i128::MIN, constant),
    };
    Some((atom.as_symbol()?, range))
}

impl Query {
    fn push(&mut self, formula: Term, origin: Option<Fact>) {
        if !formula.is_true() {
            self.formulas.push(formula);
            self.origins.push(origin);
        }
    }

    /// Only what bears on the last tests before the target; `None` where that is nearly all.
    pub fn sliced(&self) -> Option<Self> {
        let last = self
            .formulas
            .iter()
            .zip(&self.origins)
            .rev()
            .take_while(|(_, origin)| origin.is_none())
            .take(2);
        let kept = relevant(&self.formulas, &last.map(|(formula, _)| *formula).collect::<Vec<_>>());
        let (formulas, origins) = self
            .formulas
            .iter()
            .zip(&self.origins)
            .filter(|(formula, _)| kept.contains(formula))
            .unzip();
        (kept.len() + 8 < self.formulas.len()).then(|| Self {
            formulas,
            origins,
            nodes: self.nodes.clone(),
            lemmas: Vec::new(),
            induction: None,
        })
    }

    /// For the executions that also satisfy `formulas`.
    pub fn assuming(mut self, formulas: &[Term]) -> Self {
        for &formula in formulas.iter() {
            self.push(formula, None);
        }
        self
    }

    pub fn has_binders(&self) -> bool {
        Term::ground_subterms(&self.formulas).iter().any(|part| part.is_binder())
    }

    pub fn has_products(&self) -> bool {
        Term::ground_subterms(&self.formulas).into_iter().any(is_nonlinear)
    }

    pub fn unfold(mut self, depth: Depth, budget: &Budget) -> Self {
        self.lemmas = instances(&self.formulas, depth, budget);
        self
    }

    /// Adds the lemmas that `solution` breaks, and returns how many there are.
    pub fn rule_out(&mut self, solution: &mut Solution) -> usize {
        /// How many values of a quantifier are checked against a model.
        const CHECKED: usize = 80;
        let broken = violated(&self.all(), solution, CHECKED);
        self.lemmas.extend(&broken);
        broken.len()
    }

    /// The formulas with their lemmas.
    pub fn all(&self) -> Vec<Term> {
        [&self.formulas[..], &self.lemmas].concat()
    }

    pub fn decide(self, solver: &mut Solver, budget: &Budget) -> Decision {
        let answer = solver.decide(&self.all(), budget);
        self.concluded(answer)
    }

    /// With no search among products, which is slow where algebra does not decide them.
    pub fn decide_by_algebra(self, solver: &mut Solver, budget: &Budget) -> Decision {
        let answer = solver.linearised(&self.all(), budget);
        self.concluded(answer)
    }

    pub fn race(self, solver: &mut Solver, budget: &Budget) -> Decision {
        let answer = solver.race(&self.formulas, &self.lemmas, budget);
        self.concluded(answer)
    }

    fn concluded(self, answer: Answer) -> Decision {
        match answer {
            Answer::Unsat => Decision::Refuted(Refuted(self)),
            Answer::Sat(solution) => Decision::Candidate(self, solution),
            Answer::Unknown => Decision::Unknown,
        }
    }
}

impl Refuted {
    pub fn nodes(&self) -> &[NodeId] {
        &self.0.nodes
    }
}
