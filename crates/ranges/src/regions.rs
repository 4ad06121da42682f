//! Regions, which are abstract objects, and interned sets of them.
//!
//! A region stands for all objects that one site makes in one instance of its function. A *view* is the
//! region of an array member within another region, its root; offsets in it count from the member's start.

use super::interval::Interval;
use base::IdSet;
use module::{Content, Image, Module, Site, SiteId, SiteKind};
use rustc_hash::FxHashMap;

/// All memory that the program does not make.
pub const OUTSIDE: usize = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Set(u32);

impl Set {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(1);
}

#[derive(Clone, Copy)]
pub struct Region {
    pub site: SiteId,
    pub root: usize,
    /// Where a view starts in its root.
    pub start: Option<Interval>,
    pub life: Life,
}

/// How many objects a region has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    /// One, throughout the execution.
    Static,
    /// At most one is ever made.
    Single,
    Many,
    /// A local of a function that is called at most once.
    OnlyLocal,
    /// A local of a function that is not recursive, so at most one lives at a time.
    Local,
    /// Any other object that ends with its call.
    Stacked,
}

/// What some member of a set is.
#[derive(Clone, Default)]
pub struct Traits {
    pub members: IdSet<usize>,
    pub roots: Set,
    /// The member, where there is just one.
    pub only: Option<usize>,
    pub has_view: bool,
    pub has_outside: bool,
    /// A region whose objects' ends are not followed.
    pub has_transient: bool,
    /// A region whose objects may end before their functions do.
    pub has_heap: bool,
    pub has_mortal: bool,
    pub has_constant: bool,
    pub has_function: bool,
    pub has_data: bool,
    pub has_unfreeable: bool,
    pub has_stream: bool,
    /// A parameter's array of unknown length.
    pub has_unmeasured: bool,
    pub has_unmodelled: bool,
}

pub struct Regions<'a> {
    module: &'a Module,
    /// The first have the numbers of the module's sites.
    regions: Vec<Region>,
    views: FxHashMap<(usize, Interval), usize>,
    sets: Vec<Traits>,
    interned: FxHashMap<IdSet<usize>, Set>,
    unions: FxHashMap<(Set, Set), Set>,
    viewed: FxHashMap<(Set, Interval), Set>,
    writable: FxHashMap<Set, Set>,
}

impl<'a> Regions<'a> {
    pub fn new(module: &'a Module) -> Self {
        let of_site =
            |root| Region { site: SiteId::new(root), root, start: None, life: Life::Static };
        let mut regions: Vec<_> = (0..=module.sites.len()).map(of_site).collect();
        regions[OUTSIDE].life = Life::Many;
        for array in module.interface.input_arrays() {
            regions[array.object as usize].life = Life::Single;
        }
        let all = Traits {
            members: IdSet::default(),
            roots: Set::ALL,
            only: None,
            has_view: false,
            has_outside: true,
            has_transient: true,
            has_heap: true,
            has_mortal: true,
            has_constant: true,
            has_function: true,
            has_data: true,
            has_unfreeable: true,
            has_stream: true,
            has_unmeasured: true,
            has_unmodelled: module.sites.iter().any(is_unmodelled),
        };
        Self {
            module,
            regions,
            views: FxHashMap::default(),
            sets: vec![Traits::default(), all],
            interned: FxHashMap::from_iter([(IdSet::default(), Set::EMPTY)]),
            unions: FxHashMap::default(),
            viewed: FxHashMap::default(),
            writable: FxHashMap::default(),
        }
    }

    pub fn add(&mut self, site: SiteId, life: Life) -> usize {
        self.regions.push(Region { site, root: self.regions.len(), start: None, life });
        self.regions.len() - 1
    }

    pub fn region(&self, region: usize) -> Region {
        self.regions[region]
    }

    pub fn site(&self, region: usize) -> Option<&'a Site> {
        let site = self.regions[region].site;
        (site != SiteId::NULL).then(|| self.module.site(site))
    }

    pub fn traits(&self, set: Set) -> &Traits {
        &self.sets[set.0 as usize]
    }

    pub fn members(&self, set: Set) -> Vec<usize> {
        match set {
            Set::ALL => (0..self.regions.len()).collect(),
            _ => self.traits(set).members.iter().collect(),
        }
    }

    /// The set's only region, if that has no more than one object.
    pub fn name(&self, set: Set) -> Option<usize> {
        let is_one = |region: &usize| {
            let Region { start, life, .. } = self.regions[*region];
            start.is_none() && matches!(life, Life::Static | Life::Single)
        };
        self.traits(set).only.filter(is_one)
    }

    pub fn just(&mut self, region: usize) -> Set {
        self.intern(IdSet::of(region))
    }

    pub fn intern(&mut self, members: IdSet<usize>) -> Set {
        if let Some(&known) = self.interned.get(&members) {
            return known;
        }
        let mut traits = self.traits_of(&members);
        let roots = traits.has_view.then(|| {
            let roots = members.iter().map(|region| self.regions[region].root).collect();
            self.intern(roots)
        });
        let set = Set(self.sets.len() as u32);
        traits.roots = roots.unwrap_or(set);
        traits.members = members.clone();
        self.sets.push(traits);
        self.interned.insert(members, set);
        set
    }

    fn traits_of(&self, members: &IdSet<usize>) -> Traits {
        let mut traits = Traits::default();
        for (place, member) in members.iter().enumerate() {
            let Region { start, life, .. } = self.regions[member];
            traits.only = (place == 0).then_some(member);
            traits.has_view |= start.is_some();
            traits.has_transient |= matches!(life, Life::Local | Life::Stacked);
            traits.has_heap |= matches!(life, Life::Single | Life::Many);
            traits.has_mortal |= life != Life::Static;
            let Some(site) = self.site(member) else {
                traits.has_outside = true;
                traits.has_unfreeable = true;
                traits.has_constant = true;
                continue;
            };
            traits.has_constant |= site.is_constant();
            traits.has_function |= site.kind == SiteKind::Function;
            traits.has_data |= site.kind != SiteKind::Function;
            traits.has_unfreeable |= !site.may_be_freed();
            traits.has_stream |= matches!(site.kind, SiteKind::Stream | SiteKind::StandardStream);
            traits.has_unmeasured |= site.certain_bytes.is_some();
            traits.has_unmodelled |= is_unmodelled(site);
        }
        traits.has_mortal |= traits.has_stream;
        traits
    }

    pub fn union(&mut self, a: Set, b: Set) -> Set {
        match (a, b) {
            (Set::ALL, _) | (_, Set::ALL) => return Set::ALL,
            (Set::EMPTY, set) | (set, Set::EMPTY) => return set,
            _ if a == b => return a,
            _ => {}
        }
        if let Some(&known) = self.unions.get(&(a, b)) {
            return known;
        }
        let mut members = self.traits(a).members.clone();
        let union = if members.absorb(&self.traits(b).members) { self.intern(members) } else { a };
        self.unions.insert((a, b), union);
        union
    }

    pub fn includes(&mut self, whole: Set, part: Set) -> bool {
        self.union(whole, part) == whole
    }

    /// Whether the sets may have an object in common.
    pub fn meet(&self, a: Set, b: Set) -> bool {
        match (self.traits(a).roots, self.traits(b).roots) {
            (Set::EMPTY, _) | (_, Set::EMPTY) => false,
            (Set::ALL, _) | (_, Set::ALL) => true,
            (a, b) => a == b || self.traits(a).members.meets(&self.traits(b).members),
        }
    }

    pub fn has_root(&self, set: Set, root: usize) -> bool {
        set == Set::ALL || self.traits(self.traits(set).roots).members.contains(root)
    }

    /// Those members whose sites are kept. The set of all stays what it is.
    pub fn filtered(&mut self, set: Set, is_kept: impl Fn(usize, &Site) -> bool) -> Set {
        if set == Set::ALL {
            return set;
        }
        let members = self.traits(set).members.iter();
        let kept =
            members.filter(|&region| self.site(region).is_none_or(|site| is_kept(region, site)));
        self.intern(kept.collect())
    }

    pub fn writable(&mut self, set: Set) -> Set {
        if !self.traits(set).has_constant {
            return set;
        } else if let Some(&known) = self.writable.get(&set) {
            return known;
        }
        let writable = self.filtered(set, |_, site| !site.is_constant());
        self.writable.insert(set, writable);
        writable
    }

    /// The array members that start at these offsets in these regions.
    pub fn views(&mut self, set: Set, start: Interval) -> Set {
        let start = start.of_offsets();
        if set == Set::ALL {
            return set;
        } else if let Some(&known) = self.viewed.get(&(set, start)) {
            return known;
        }
        let mut views = IdSet::default();
        for member in self.members(set) {
            let region = self.regions[member];
            let start = match region.start {
                // A view of a view keeps no bound, so that there are not ever more of them.
                Some(outer) => outer.plus(start).unbounded(),
                None if start.single().is_none() => start.unbounded(),
                None => start,
            };
            views.insert(*self.views.entry((region.root, start)).or_insert_with(|| {
                self.regions.push(Region { start: Some(start), ..region });
                self.regions.len() - 1
            }));
        }
        let views = self.intern(views);
        self.viewed.insert((set, start), views);
        views
    }
}

fn is_unmodelled(site: &Site) -> bool {
    matches!(site.image, Some(Image { content: Content::Unmodelled(_), .. }))
}
