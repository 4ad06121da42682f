//! Where the engines learn what is still to be decided, and hand in what they find.

use super::Witness;
use super::method::Method;
use module::{Point, Span, TargetId, Undefined};
use run::Guess;
use std::cell::RefCell;
use std::sync::Arc;

pub trait Ledger {
    /// In ascending order.
    fn open(&self) -> Vec<TargetId>;
    /// For each target, whether no input is known for it. One that is proved counts too, since a
    /// run outranks a proof.
    fn lacks_input(&self) -> Vec<bool>;
    /// Changes whenever those two do.
    fn version(&self) -> u64;

    fn found(&self, witness: Witness, by: Method);
    fn met(&self, fault: Fault);

    fn guessed(&self, _: Lead) {}

    fn stalled(&self, _: Stall) {}
    /// False once it is known that no execution comes there.
    fn may_pass(&self, _: Point) -> bool {
        true
    }
}

/// Evidence that all executions were tried, and none reaches these targets.
#[non_exhaustive]
pub struct Exhausted {
    pub space: Space,
    pub targets: Vec<TargetId>,
    pub paths: u64,
    /// Whether some execution was seen to end in undefined behaviour.
    pub meets_undefined: bool,
}

/// What has been exhausted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    /// That of a program that reads nothing.
    OneRun,
    Inputs,
    States,
    Paths,
}

/// Undefined behaviour that is no target, and an input that meets it.
#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Span,
    pub kind: Undefined,
    pub witness: Arc<Witness>,
}

/// An input that passes targets after a guess. It is no evidence, and only a native run can confirm it.
#[derive(Clone, Debug)]
pub struct Lead {
    pub guess: Guess,
    pub run: Arc<Witness>,
}

/// One place at which most runs end, or have to guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stall {
    Guess(Guess),
    Unmodelled(Point, Span),
    Undefined(Span, Undefined),
    /// A fuzzer's runs are cut short, and the first of them was here.
    TooLong(Span),
}

/// An engine's own copy of what is open, so that a run makes no list.
#[derive(Default)]
pub struct OpenTargets {
    version: Option<u64>,
    pub list: Vec<TargetId>,
}

impl OpenTargets {
    /// Tells whether anything may have changed.
    pub fn refresh(&mut self, ledger: &dyn Ledger) -> bool {
        let version = Some(ledger.version());
        if self.version == version {
            return false;
        }
        self.version = version;
        self.list = ledger.open();
        true
    }

    pub fn contains(&self, target: TargetId) -> bool {
        self.list.binary_search(&target).is_ok()
    }

    /// Makes a machine stop at these targets alone.
    pub fn mark(&self, stop_at: &mut [bool]) {
        stop_at.fill(false);
        for target in &self.list {
            stop_at[target.index()] = true;
        }
    }
}

/// A ledger that no other engine shares.
pub struct OwnLedger {
    is_open: RefCell<Vec<bool>>,
    witnesses: RefCell<Vec<Witness>>,
}

impl OwnLedger {
    pub fn new(is_open: Vec<bool>) -> Self {
        Self { is_open: is_open.into(), witnesses: RefCell::default() }
    }

    /// The first that replays well.
    pub fn witness(&self) -> Option<Witness> {
        self.witnesses.borrow().iter().find(|witness| !witness.is_second_best()).cloned()
    }
}

impl Ledger for OwnLedger {
    fn open(&self) -> Vec<TargetId> {
        let is_open = self.is_open.borrow();
        (0..is_open.len()).filter(|&at| is_open[at]).map(TargetId::new).collect()
    }

    fn lacks_input(&self) -> Vec<bool> {
        self.is_open.borrow().clone()
    }

    fn version(&self) -> u64 {
        self.witnesses.borrow().len() as u64
    }

    fn found(&self, witness: Witness, _: Method) {
        for target in witness.reached.iter().filter(|_| !witness.is_second_best()) {
            self.is_open.borrow_mut()[target.index()] = false;
        }
        self.witnesses.borrow_mut().push(witness);
    }

    fn met(&self, _: Fault) {}
}
