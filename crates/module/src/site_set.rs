//! Sets of allocation sites, as sparse bit sets.

/// Blocks of 64 sites, in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SiteSet(Vec<(usize, u64)>);

impl SiteSet {
    pub fn of(site: usize) -> Self {
        Self(vec![(site / 64, 1 << (site % 64))])
    }

    /// Adds the sites of `other`, and tells whether any was new.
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

    pub fn insert(&mut self, site: usize) -> bool {
        let block = site / 64;
        let bit = 1 << (site % 64);
        match self.0.binary_search_by_key(&block, |(own, _)| *own) {
            Ok(place) if self.0[place].1 & bit != 0 => return false,
            Ok(place) => self.0[place].1 |= bit,
            Err(place) => self.0.insert(place, (block, bit)),
        }
        true
    }

    pub fn contains(&self, site: usize) -> bool {
        let place = self.0.binary_search_by_key(&(site / 64), |(own, _)| *own);
        place.is_ok_and(|place| self.0[place].1 >> (site % 64) & 1 != 0)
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

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(block, bits)| {
            let rests = std::iter::successors(Some(bits), |rest| {
                Some(rest & (rest - 1)).filter(|&rest| rest != 0)
            });
            rests.map(move |rest| 64 * block + rest.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<usize> for SiteSet {
    fn from_iter<I: IntoIterator<Item = usize>>(sites: I) -> Self {
        let mut set = Self::default();
        for site in sites {
            set.insert(site);
        }
        set
    }
}

#[cfg(test)]
mod tests {
    use super::SiteSet;
    use proptest::collection::btree_set;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn it_behaves_as_a_plain_set(a in btree_set(0_usize..300, 0..12), b in btree_set(0_usize..300, 0..12)) {
            let mut ours: SiteSet = a.iter().rev().copied().collect();
            let theirs: SiteSet = b.iter().copied().collect();
            prop_assert_eq!(ours.meets(&theirs), !a.is_disjoint(&b));
            prop_assert!((0..300).all(|site| ours.contains(site) == a.contains(&site)));
            prop_assert_eq!(ours.absorb(&theirs), !b.is_subset(&a));
            prop_assert!(ours.iter().eq(a.union(&b).copied()));
        }
    }
}
