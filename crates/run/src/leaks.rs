//! Finds the blocks that are lost at the end of a run, as a conservative collector would.

use super::memory::Memory;
use base::{Work, burn};
use module::{Loss, SiteId, SiteKind};
use rustc_hash::FxHashSet;

impl Memory<'_> {
    /// The sites of the lost blocks. `held` are the objects that variables point to.
    pub(super) fn lost_sites(&self, loss: Loss, mut held: Vec<i64>) -> FxHashSet<SiteId> {
        let is_block = |object: &i64| {
            self.site(*object).is_some_and(|site| self.module.site(site).kind == SiteKind::Heap)
        };
        let (blocks, others): (Vec<_>, Vec<_>) = self.living().partition(is_block);
        let mut tracked = FxHashSet::default();
        held.extend(others);
        while let Some(object) = held.pop().filter(|_| loss == Loss::Untracked) {
            if tracked.insert(object) {
                held.extend(self.pointees(object));
            }
        }
        blocks
            .into_iter()
            .filter(|block| !tracked.contains(block))
            .filter_map(|block| self.site(block))
            .collect()
    }

    /// The objects whose addresses an object holds, aligned or not.
    fn pointees(&self, object: i64) -> Vec<i64> {
        let Some(holder) = self.find(object) else { return Vec::new() };
        let width = self.module.interface.pointer_bytes as usize;
        burn(Work::FilledByte, holder.bytes.len() as u64 + 16);
        let mut found = Vec::new();
        for (at, bytes) in holder.bytes.windows(width).enumerate() {
            let is_known = holder.known_bits.get(at).is_none_or(|known| known.starts_address());
            let address = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            if address != 0 && (is_known || !self.is_surveyed) {
                found.push(self.place(address).object);
            }
        }
        found
    }
}
