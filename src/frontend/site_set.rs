//! Sets of allocation sites, as sparse bit sets.

/// Blocks of 64 sites, in ascending order.
#[derive(Clone, Default)]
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

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(block, bits)| {
            let rests = std::iter::successors(Some(bits), |rest| {
                Some(rest & (rest - 1)).filter(|&rest| rest != 0)
            });
            rests.map(move |rest| 64 * block + rest.trailing_zeros() as usize)
        })
    }
}
