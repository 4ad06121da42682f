//! Runs the user's seeds on the module, and goes on from what takes new branches, in ever more streams.

use crate::context::Context;
use crate::desk::Desk;
use crate::generations::{Generation, Pace};
use crate::knowledge::Post;
use crate::seeds::{BadSeed, Seed, Trouble};
use crate::settings::EngineChoice;
use crate::shares::Progress;
use base::Fuel;
use base::jobs::{Haste, Reader};
use module::{FUZZER_ENTRY, Function, Hazard, Point, TargetId};
use run::{End, Machine};
use search::{Attempts, Corpus, Fault, Lead, Ledger, Manner, Method, News, Stall, Stream, Witness};
use std::sync::Arc;

const FOR_A_SEED: Fuel = Fuel::milli(1000);
/// To learn whether an input goes on after undefined behaviour.
const FOR_A_STRICT_RUN: Fuel = Fuel::milli(200);

/// Where no run can come to an open target without a guess, mutation goes on for so long: to meet one, and
/// then to find leads. In a parser it goes on for ever.
const FOR_A_FIRST_GUESS: Fuel = Fuel::milli(20);
const FOR_LEADS: Fuel = Fuel::milli(300);

/// Each stream repeats what the others keep, so streams multiply slowly.
const PACE: Pace = Pace { first_splits: 1, first_life: Fuel::milli(4000), most_splits: 6 };

/// A desk as runs of the lenient module see it.
struct RunLedger<'a> {
    desk: &'a Desk,
    /// For each function, whether runs may come to nodes of it that proofs do not.
    has_own_ways: Vec<bool>,
}

impl<'a> RunLedger<'a> {
    fn new(desk: &'a Desk) -> Self {
        let has_own_ways = |function: &Function| {
            function.called_from.is_some() || function.nodes.iter().any(|it| it.step.is_escape())
        };
        Self {
            desk,
            has_own_ways: desk.context.module.functions.iter().map(has_own_ways).collect(),
        }
    }
}

pub fn run_seeds_alone(desk: &Desk) {
    let context = &desk.context;
    if context.has_seeds {
        let (corpus, ledger) = (new_corpus(context), RunLedger::new(desk));
        let attempts = Attempts::default();
        let _haste = Haste::begin();
        run_seeds(
            desk,
            &mut Stream::new(&corpus, attempts, 0, &ledger, context.solver(), &desk.budget()),
        );
    }
}

pub fn mutate(desk: &Desk) {
    let Some(news) = desk.take_news() else { return };
    follow(desk, &new_corpus(&desk.context), Attempts::default(), Generation::default(), news);
}

fn new_corpus(context: &Context) -> Corpus {
    let (settings, module) = (&context.settings, context.runnable());
    let manner = Manner {
        words: &settings.words,
        changes_only_texts: settings.is_for_fuzzer
            && context.reads_text()
            && module.interface.entry == FUZZER_ENTRY,
        compares_tiers: settings.engines == EngineChoice::Tiers,
    };
    Corpus::new(module, manner)
}

/// The first stream runs the seeds, and the inputs of the other engines.
fn follow(
    desk: &Desk,
    corpus: &Corpus,
    attempts: Attempts,
    mut generation: Generation,
    mut news: Reader<News>,
) {
    let (context, ledger) = (&desk.context, RunLedger::new(desk));
    let mut stream =
        Stream::new(corpus, attempts, generation.number, &ledger, context.solver(), &desk.budget());
    let is_first = generation.number == 0;
    if is_first && context.has_seeds {
        let _haste = Haste::begin();
        run_seeds(desk, &mut stream);
        desk.post(Post::SeedsAreRun);
    }
    let mut adopted = 0;
    let mut progress = Progress::Usual;
    while let Some(turn) = desk.next_turn(progress) {
        let seeks_leads = Fuel::burnt() < FOR_A_FIRST_GUESS
            || stream.has_guessed() && (context.is_parser() || Fuel::burnt() < FOR_LEADS);
        if !seeks_leads && !desk.known().may_runs_gain() {
            return;
        }
        if is_first {
            run_seeds(desk, &mut stream);
            let adoptable = desk.known().adoptable[adopted..].to_vec();
            adopted += adoptable.len();
            for witness in adoptable {
                stream.adopt(&witness.input, &turn);
            }
        }
        progress = match (stream.advance(&turn), generation.splits) {
            (false, _) => Progress::Usual,
            (true, 0) => Progress::Gaining,
            (true, 1..) => Progress::GainingAmongOthers,
        };
        for told in corpus.take_news() {
            news.journal().write(told);
        }
        if stream.is_over() {
            return;
        }
        for (_, told) in news.recent() {
            corpus.learn(&told);
        }
        let is_wide = !context.is_narrow() || !context.is_auto();
        if is_wide
            && stream.is_warm()
            && let Some(next) = generation.split(PACE)
        {
            let (corpus, attempts, news) =
                (corpus.offshoot(), stream.attempts().clone(), news.clone());
            desk.start_sibling(move |desk| follow(desk, &corpus, attempts, next, news));
        }
    }
}

/// Runs those that are waiting.
fn run_seeds(desk: &Desk, stream: &mut Stream) {
    let (context, budget) = (&desk.context, desk.budget());
    while !budget.is_spent()
        && let Some(Seed { name, input }) = context.settings.seeds.take()
    {
        let trouble = match stream.run_seed(&input, &budget.at_most(FOR_A_SEED)).end {
            End::Undefined(point, kind) => Trouble::Undefined(context.module.span_of(point), kind),
            End::TooLong if stream.ran_out_of_memory() => Trouble::EatsMemory,
            End::TooLong if !budget.is_spent() => Trouble::Hangs,
            End::TooLong | End::Halted | End::Target(_) | End::Unmodelled(_) => continue,
        };
        desk.post(Post::BadSeed(BadSeed { name, trouble }));
    }
}

impl Ledger for RunLedger<'_> {
    fn open(&self) -> Vec<TargetId> {
        self.desk.open()
    }

    fn lacks_input(&self) -> Vec<bool> {
        self.desk.lacks_input()
    }

    fn version(&self) -> u64 {
        self.desk.version()
    }

    fn may_pass(&self, point: Point) -> bool {
        self.has_own_ways[point.function.index()]
            || self.desk.known().facts.as_ref().is_none_or(|facts| facts.is_passed(point))
    }

    fn found(&self, mut witness: Witness, by: Method) {
        let context = &self.desk.context;
        if !Arc::ptr_eq(context.runnable(), &context.module) && !context.module.is_for_coverage() {
            witness.passes = first_hazard(self.desk, &witness);
        }
        self.desk.found(witness, by);
    }

    fn guessed(&self, lead: Lead) {
        self.desk.post(Post::Lead(lead));
    }

    fn stalled(&self, stall: Stall) {
        self.desk.post(Post::Stall(stall));
    }

    fn met(&self, fault: Fault) {
        self.desk.met(fault);
    }
}

/// The undefined behaviour that an input meets before it comes to its last target.
pub fn first_hazard(desk: &Desk, witness: &Witness) -> Option<Hazard> {
    let module = &desk.context.module;
    let mut machine = Machine::new(module);
    let run = machine.run(&witness.input, u64::MAX, &desk.budget().at_most(FOR_A_STRICT_RUN));
    let End::Undefined(point, kind) = run.end else { return None };
    let comes_before = !run.reached.contains(witness.reached.last()?);
    comes_before.then(|| module.hazard_at(point, kind))
}
