//! Sets of indices, as sparse bit sets.

use std::marker::PhantomData;

/// Blocks of 64 indices, in ascending order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IdSet<Id>(Vec<(usize, u64)>, PhantomData<Id>);

impl<Id> Default for IdSet<Id> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<Id: From<usize> + Into<usize>> IdSet<Id> {
    pub fn of(id: Id) -> Self {
        Self::from_iter([id])
    }

    /// Adds the members of `other`, and tells whether any was new.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let mut changed = false;
        for &(block, bits) in &other.0 {
            let place =
                self.0.binary_search_by_key(&block, |(own, _)| *own).unwrap_or_else(|place| {
                    self.0.insert(place, (block, 0));
                    place
                });
            changed |= bits & !self.0[place].1 != 0;
            self.0[place].1 |= bits;
        }
        changed
    }

    pub fn insert(&mut self, id: Id) -> bool {
        let index: usize = id.into();
        let block = index / 64;
        let bit = 1 << (index % 64);
        match self.0.binary_search_by_key(&block, |(own, _)| *own) {
            Ok(place) if self.0[place].1 & bit != 0 => return false,
            Ok(place) => self.0[place].1 |= bit,
            Err(place) => self.0.insert(place, (block, bit)),
        }
        true
    }

    pub fn contains(&self, id: Id) -> bool {
        let index: usize = id.into();
        let place = self.0.binary_search_by_key(&(index / 64), |(own, _)| *own);
        place.is_ok_and(|place| self.0[place].1 >> (index % 64) & 1 != 0)
    }

    pub fn meets(&self, other: &Self) -> bool {
        let (mut ours, mut theirs) = (&self.0[..], &other.0[..]);
        while let ([(a, a_bits), a_rest @ ..], [(b, b_bits), b_rest @ ..]) = (ours, theirs) {
            if a == b && a_bits & b_bits != 0 {
                return true;
            }
            if a <= b {
                ours = a_rest;
            } else {
                theirs = b_rest;
            }
        }
        false
    }

    pub fn iter(&self) -> impl Iterator<Item = Id> {
        self.0.iter().flat_map(|&(block, bits)| {
            let rests = std::iter::successors(Some(bits), |rest| {
                Some(rest & (rest - 1)).filter(|&rest| rest != 0)
            });
            rests.map(move |rest| Id::from(64 * block + rest.trailing_zeros() as usize))
        })
    }
}

impl<Id: From<usize> + Into<usize>> FromIterator<Id> for IdSet<Id> {
    fn from_iter<I: IntoIterator<Item = Id>>(ids: I) -> Self {
        let mut set = Self::default();
        for id in ids {
            set.insert(id);
        }
        set
    }
}

#[cfg(test)]
mod tests {
    use super::IdSet;
    use proptest::collection::btree_set;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn it_behaves_as_a_plain_set(a in btree_set(0_usize..300, 0..12), b in btree_set(0_usize..300, 0..12)) {
            let mut ours: IdSet<usize> = a.iter().rev().copied().collect();
            let theirs: IdSet<usize> = b.iter().copied().collect();
            prop_assert_eq!(ours.meets(&theirs), !a.is_disjoint(&b));
            prop_assert!((0..300).all(|index| ours.contains(index) == a.contains(&index)));
            prop_assert_eq!(ours.absorb(&theirs), !b.is_subset(&a));
            prop_assert!(ours.iter().eq(a.union(&b).copied()));
        }
    }
}
