//! The verdicts so far, which all engines share.

use super::proofs::Proved;
use super::{BadSeed, Doubt, Verdict};
use crate::module::TargetId;
use crate::search::{Fault, Ledger, Witness};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub struct Board {
    sheet: Mutex<Sheet>,
    changed: Condvar,
    version: AtomicU64,
    /// See [`Ledger::take_floor`].
    floor: Mutex<()>,
}

#[derive(Default)]
pub struct Sheet {
    pub verdicts: Vec<Option<Verdict>>,
    /// Inputs that replay less well, held back a while in the hope of better ones.
    held: Vec<Option<(Instant, Verdict)>>,
    /// The undefined behaviour that runs have met, and that are no targets.
    pub faults: Vec<Fault>,
    /// Each witness that decided a target, in order.
    pub tests: Vec<Arc<Witness>>,
    /// Inputs that other engines found, from which mutation may go on.
    pub adoptable: Vec<Arc<Witness>>,
    /// Those that the caller has yet to be told of.
    pub bad_seeds: Vec<BadSeed>,
    pub activity: &'static str,
    /// What went wrong first, such as a solver.
    pub failure: Option<String>,
    /// Whether the summaries of the whole flowgraph have had their first slice.
    pub has_prover_tried: bool,
    /// Whether each technique on the whole flowgraph has had all the time that it could use.
    pub has_prover_given_up: bool,
    pub provers_at_work: usize,
    /// How many proofs and inputs have come, and after how many of them the obligations were settled.
    pub results: usize,
    pub settled: usize,
    /// Lanes that have not finished.
    pub working: usize,
}

impl Board {
    pub fn new(targets: usize) -> Self {
        let sheet =
            Sheet { verdicts: vec![None; targets], held: vec![None; targets], ..Sheet::default() };
        Self {
            sheet: Mutex::new(sheet),
            changed: Condvar::new(),
            version: AtomicU64::new(0),
            floor: Mutex::new(()),
        }
    }

    /// A board on which only some targets are open.
    pub fn only(targets: usize, open: &[TargetId]) -> Self {
        let board = Self::new(targets);
        let mut verdicts = vec![Some(Verdict::Unknown(Doubt::default())); targets];
        for target in open {
            verdicts[target.index()] = None;
        }
        board.sheet().verdicts = verdicts;
        board
    }

    pub fn sheet(&self) -> MutexGuard<'_, Sheet> {
        self.sheet.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn change(&self, change: impl FnOnce(&mut Sheet)) {
        change(&mut self.sheet());
        self.version.fetch_add(1, Ordering::Release);
        self.changed.notify_all();
    }

    /// Waits until the version is another than `seen`, or for `time`.
    pub fn wait(&self, seen: u64, time: Duration) {
        drop(self.changed.wait_timeout_while(self.sheet(), time, |_| self.version() == seen));
    }

    pub fn proved(&self, target: TargetId, proved: Proved) {
        self.proved_all([(target, proved)]);
    }

    pub fn proved_all(&self, proofs: impl IntoIterator<Item = (TargetId, Proved)>) {
        self.change(|sheet| {
            for (target, Proved { by, proof, .. }) in proofs {
                if sheet.held[target.index()].is_none() && sheet.verdicts[target.index()].is_none()
                {
                    sheet.verdicts[target.index()] = Some(Verdict::Unreachable { by, proof });
                    sheet.results += 1;
                }
            }
        });
    }

    /// Accepts the inputs that have been held back for `patience`.
    pub fn release(&self, patience: Duration) {
        let is_due = |held: &Option<(Instant, Verdict)>| {
            held.as_ref().is_some_and(|(since, _)| since.elapsed() >= patience)
        };
        if self.sheet().held.iter().any(is_due) {
            self.change(|sheet| {
                for at in 0..sheet.held.len() {
                    if is_due(&sheet.held[at])
                        && let Some((_, verdict)) = sheet.held[at].take()
                    {
                        sheet.accept(at, verdict);
                    }
                }
            });
        }
    }
}

impl Sheet {
    pub fn is_idle(&self) -> bool {
        self.working == 0 && self.settled == self.results
    }

    /// An input that was run outranks any proof.
    fn accept(&mut self, at: usize, verdict: Verdict) {
        let Verdict::Reachable { witness, .. } = &verdict else { return };
        match &self.verdicts[at] {
            Some(Verdict::Reachable { .. } | Verdict::Unknown(_)) => return,
            Some(Verdict::Unreachable { by, .. }) if witness.passes.is_none() => {
                tracing::warn!(by, at, "a run refutes a proof")
            }
            Some(Verdict::Unreachable { .. }) | None => {}
        }
        if !self.tests.iter().rev().any(|test| Arc::ptr_eq(test, witness)) {
            self.tests.push(witness.clone());
            if !witness.is_from_corpus {
                self.adoptable.push(witness.clone());
            }
        }
        self.verdicts[at] = Some(verdict);
        self.results += 1;
    }
}

impl Ledger for Board {
    fn open(&self) -> Vec<TargetId> {
        self.sheet()
            .verdicts
            .iter()
            .enumerate()
            .filter(|(_, verdict)| verdict.is_none())
            .map(|(at, _)| TargetId::new(at))
            .collect()
    }

    fn lacks_input(&self) -> Vec<bool> {
        let lacks =
            |verdict: &Option<Verdict>| matches!(verdict, None | Some(Verdict::Unreachable { .. }));
        self.sheet().verdicts.iter().map(lacks).collect()
    }

    fn met(&self, fault: Fault) {
        self.sheet().faults.push(fault);
    }

    fn version(&self) -> u64 {
        self.version.load(Ordering::Acquire)
    }

    fn take_floor(&self) -> Option<MutexGuard<'_, ()>> {
        Some(self.floor.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn found(&self, witness: Witness, by: &'static str) {
        let witness = Arc::new(witness);
        self.change(|sheet| {
            for target in &witness.reached {
                let verdict = Verdict::Reachable { by, witness: witness.clone() };
                if witness.is_second_best() {
                    sheet.held[target.index()].get_or_insert((Instant::now(), verdict));
                } else {
                    sheet.accept(target.index(), verdict);
                }
            }
        });
    }
}
