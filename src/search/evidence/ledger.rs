//! Where the engines learn what is still to be decided, and hand in what they find.

use super::Witness;
use crate::module::{Point, Span, TargetId, Undefined};
use std::sync::{Arc, MutexGuard};

pub trait Ledger: Sync {
    /// In ascending order.
    fn open(&self) -> Vec<TargetId>;
    /// For each target, whether no input is known for it. One that is proved counts too, since a
    /// run outranks a proof.
    fn lacks_input(&self) -> Vec<bool>;
    /// Changes whenever those two do.
    fn version(&self) -> u64;

    /// While this is held, no other engine starts a turn.
    fn take_floor(&self) -> Option<MutexGuard<'_, ()>> {
        None
    }

    fn found(&self, witness: Witness, by: &'static str);
    fn met(&self, fault: Fault);
    /// False once it is known that no execution comes there.
    fn may_pass(&self, _: Point) -> bool {
        true
    }
}

/// Evidence that all executions were tried, and none reaches these targets.
#[non_exhaustive]
pub struct Exhausted {
    pub targets: Vec<TargetId>,
    pub paths: u64,
    /// Whether some execution was seen to end in undefined behaviour.
    pub meets_undefined: bool,
}

/// Undefined behaviour that is no target, and an input that meets it.
#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Span,
    pub kind: Undefined,
    pub witness: Arc<Witness>,
}

/// An engine's own copy of what is open, so that a run takes no lock.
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
