//! One stream's inputs, and what they have covered. Streams tell each other their [`News`].

use super::coverage::{Coverage, Gain};
use super::dictionary::Dictionary;
use super::kept::Kept;
use super::queue::Queue;
use crate::palette::Palette;
use base::{Work, burn};
use module::{Case, Module, Point, Step};
use run::{Code, Counter, Counters, Passage};
use std::cell::{RefCell, RefMut};
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone)]
pub struct Corpus {
    pub module: Arc<Module>,
    pub counters: Counters,
    pub coverage: Coverage,
    pub dictionary: Dictionary,
    pub changes_only_texts: bool,
    pub(super) compares_tiers: bool,
    pub(super) palette: Palette,
    /// The tests of each `switch`.
    pub(super) switches: Vec<Vec<Counter>>,
    /// The latest, once runs are compiled.
    pub(super) code: RefCell<Option<Arc<Code>>>,
    queue: RefCell<Queue>,
    untold: RefCell<Vec<Arc<News>>>,
}

pub enum News {
    Input(Arc<Kept>, Gain),
    Word(Vec<u8>),
    Code(Arc<Code>),
}

#[derive(Default)]
pub struct Manner<'a> {
    /// The user's own, for the dictionary.
    pub words: &'a [Vec<u8>],
    /// Whether all other inputs stay zero, as a fuzzer's file could not say otherwise.
    pub changes_only_texts: bool,
    /// For tests: each run is made in both tiers.
    pub compares_tiers: bool,
}

impl Corpus {
    pub fn new(module: &Arc<Module>, manner: Manner) -> Self {
        burn(Work::ModuleNode, 4 * module.node_count() as u64);
        let mut constants = BTreeSet::new();
        for node in module.functions.iter().flat_map(|function| &function.nodes) {
            let expressions = match &node.step {
                Step::Branch(condition, ..) => vec![condition],
                Step::Do(instruction, _) => instruction.operands().read,
                Step::Return | Step::Halt | Step::Escape(_) => continue,
            };
            for expr in expressions {
                expr.visit(&mut |part| constants.extend(part.constant()));
            }
        }
        let counters = Counters::new(module);
        let mut switches = Vec::new();
        for function in module.function_ids() {
            let counter =
                |case: &Case| counters.of(Point { function, node: case.test }, Passage::First);
            switches.extend(
                module[function].switches().iter().map(|it| it.iter().map(counter).collect()),
            );
        }
        Self {
            switches,
            module: module.clone(),
            coverage: Coverage::new(counters.total),
            counters,
            dictionary: Dictionary::new(module, manner.words),
            palette: Palette::new(constants),
            compares_tiers: manner.compares_tiers,
            changes_only_texts: manner.changes_only_texts,
            code: RefCell::default(),
            queue: RefCell::default(),
            untold: RefCell::default(),
        }
    }

    /// A copy for another stream. The inputs that wait for their first turns stay this one's.
    pub fn offshoot(&self) -> Self {
        let offshoot = Self { untold: RefCell::default(), ..self.clone() };
        offshoot.queue().forget_all_fresh();
        offshoot
    }

    pub fn queue(&self) -> RefMut<'_, Queue> {
        self.queue.borrow_mut()
    }

    /// What it has to tell the other streams.
    pub fn take_news(&self) -> Vec<Arc<News>> {
        self.untold.take()
    }

    /// Takes in what a stream has told. The first turns of an input, its flips and its leaps are left to that one.
    pub fn learn(&self, news: &News) {
        match news {
            News::Input(kept, told) => {
                burn(Work::RunCounter, 10 + told.counts.len() as u64);
                let gain = self.coverage.absorb(&told.counts, &told.narrowed, kept.input.size());
                if gain.is_worth_keeping() {
                    self.queue().add_foreign(kept, &gain);
                }
            }
            News::Word(word) => drop(self.dictionary.learn(word)),
            News::Code(code) => drop(self.code.replace(Some(code.clone()))),
        }
    }

    pub fn keep_word(&self, word: &[u8]) {
        if self.dictionary.learn(word) {
            self.tell(News::Word(word.to_vec()));
        }
    }

    pub(super) fn keep(&self, kept: &Arc<Kept>, gain: Gain) {
        self.queue().add(kept, &gain);
        self.tell(News::Input(kept.clone(), gain));
    }

    pub(super) fn keep_code(&self, code: Arc<Code>) {
        self.code.replace(Some(code.clone()));
        self.tell(News::Code(code));
    }

    fn tell(&self, news: News) {
        self.untold.borrow_mut().push(Arc::new(news));
    }
}
