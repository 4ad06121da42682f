//! What the walk has seen of each pointer, and the shapes that follow from it.

use super::forms::{Atom, Factor, Form, Root};
use super::guards::Guard;
use builder::Type;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Uses {
    pointers: BTreeMap<Root, PointerUses>,
    word_bits: u8,
    /// The integers whose huge values may steer the code: through a result that wraps around, or an equality.
    wrapping: BTreeSet<Root>,
    /// Whether an integer that the entry is given is compared with a constant beyond the size of an array.
    tests_huge_number: bool,
}

#[derive(Default)]
pub struct PointerUses {
    accesses: BTreeSet<Access>,
    /// Whether it goes where the walk does not follow.
    escapes: bool,
    pub is_tested_for_null: bool,
    /// Whether it is tested for equality with a pointer that need not be null.
    pub is_equated: bool,
    /// The pointers of other origins that it is compared with.
    pub compared: BTreeSet<Root>,
    /// Whether such a comparison is about more than two starts being equal.
    pub is_compared_by_offset: bool,
    /// Whether an element is tested for zero.
    pub seeks_zero: bool,
    pub has_tested_element: bool,
    pub is_library_string: bool,
    /// Whether the library writes there without a limit, as `strcpy` does.
    pub has_open_write: bool,
}

#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Access {
    /// Where it ends, apart from its terms.
    end: i128,
    is_indexed: bool,
    /// The integers that a test keeps it below, with the bytes for each unit of theirs.
    below: BTreeSet<(Root, Factor)>,
    /// Those at which it ends, or before: `a[n - 1]`, `memset(a, 0, n)`.
    up_to: BTreeSet<(Root, Factor)>,
    /// Those that it goes past: `a[i]`.
    past: BTreeSet<Root>,
    /// Those that are known to be at least a constant.
    floors: BTreeSet<(Root, i128)>,
}

static UNUSED: std::sync::LazyLock<PointerUses> = std::sync::LazyLock::new(PointerUses::default);

impl Uses {
    pub fn new(word_bits: u8) -> Self {
        Self { word_bits, ..Self::default() }
    }

    /// For code that nothing has walked: each parameter may go anywhere.
    pub fn unseen(word_bits: u8, parameters: usize) -> Self {
        let escaping = |place| {
            (Root::Parameter(place), PointerUses { escapes: true, ..PointerUses::default() })
        };
        Self {
            pointers: (0..parameters).map(escaping).collect(),
            tests_huge_number: true,
            ..Self::new(word_bits)
        }
    }

    pub fn of(&self, root: Option<Root>) -> &PointerUses {
        root.and_then(|root| self.pointers.get(&root)).unwrap_or(&UNUSED)
    }

    /// Whether the code may do with a value beyond the size of any array what it does with no smaller one.
    pub fn tells_huge(&self, integer: Option<Root>) -> bool {
        self.tests_huge_number || integer.is_none_or(|it| self.wrapping.contains(&it))
    }

    pub fn is_huge(&self, number: i128, ty: &Type) -> bool {
        let huge = 1 << (self.word_bits - self.word_bits / 8);
        matches!(ty, Type::Int(ty) if ty.bits >= self.word_bits
            && (number.saturating_abs() >= huge || number < 0 && !ty.signed))
    }

    fn each(&mut self, roots: &BTreeSet<Root>, note: impl Fn(&mut PointerUses)) {
        for &root in roots {
            note(self.pointers.entry(root).or_default());
        }
    }

    pub fn note_escape(&mut self, value: &Form) {
        self.each(&value.pointers, |it| it.escapes = true);
    }

    pub fn note_string(&mut self, value: &Form) {
        self.each(&value.pointers, |it| (it.escapes, it.is_library_string) = (true, true));
    }

    pub fn note_open_write(&mut self, value: &Form) {
        self.each(&value.pointers, |it| (it.escapes, it.has_open_write) = (true, true));
    }

    /// The value is tested, divides, or is given to code that the walk does not see.
    pub fn note_decisive(&mut self, value: &Form) {
        if value.pointers.is_empty() {
            self.wrapping.extend(&value.wraps_with);
        }
    }

    pub fn note_comparison(&mut self, a: &Form, b: &Form, is_equality: bool, ty: &Type) {
        for (own, other) in [(a, b), (b, a)] {
            let constant = other.as_constant();
            let is_zero = constant == Some(0);
            self.each(&own.read_from, |it| {
                it.has_tested_element = true;
                it.seeks_zero |= is_zero && is_equality;
            });
            self.note_decisive(own);
            let is_huge = other.besides.is_huge || constant.is_some_and(|it| self.is_huge(it, ty));
            self.tests_huge_number |= is_huge && own.integers().next().is_some();
            let is_large =
                constant.is_some_and(|it| it.unsigned_abs() >> (self.word_bits / 2) != 0);
            self.tests_huge_number |= is_large && own.besides.is_quotient;
            let counts = other.terms.keys().any(|it| matches!(it, Atom::Counter(_)));
            if is_equality && constant.is_none() && !counts && !ty.is_pointer() {
                self.wrapping.extend(own.integers().map(|(root, _)| root));
            }
            let is_apart = own.pointers.is_disjoint(&other.pointers);
            // A number such as -1 may stand for no object.
            let is_marker = ty.is_pointer() && constant.is_some_and(|it| it != 0);
            let (origins, other_origins) = (own.origins(), other.origins());
            self.each(&origins.pointers, |it| {
                it.is_tested_for_null |= is_equality && (is_zero || other_origins.is_null);
                it.is_equated |= is_equality && (constant.is_none() || is_marker);
                if is_equality || is_apart {
                    it.compared.extend(&other_origins.pointers);
                }
                if is_equality {
                    it.compared.extend(&other_origins.inside);
                    it.is_compared_by_offset |= !other_origins.inside.is_empty();
                    it.compared.extend(is_marker.then_some(Root::Static));
                }
                if is_apart && !other.pointers.is_empty() {
                    it.is_compared_by_offset |= !is_equality || own.is_moved() || other.is_moved();
                }
            });
        }
    }

    pub fn note_access(&mut self, start: &Form, bytes: &Form, guards: &BTreeSet<Guard>) {
        let end = start.clone().plus(bytes);
        for &root in &start.pointers {
            self.pointers.entry(root).or_default().accesses.insert(Access::of(&end, guards));
        }
    }
}

impl Access {
    fn of(end: &Form, guards: &BTreeSet<Guard>) -> Self {
        let bounds = |atom, factor| guards.iter().filter_map(move |it| it.bound_of(atom, factor));
        let rises = |factor: &Factor| factor.is_none_or(|it| it > 0);
        // An integer or a counter that no test relates to the limit may take the access anywhere.
        let explains_all = |limit: Root| {
            end.terms.iter().filter(|(_, factor)| rises(factor)).all(|(&atom, &factor)| {
                !matches!(atom, Atom::Given(_) | Atom::Counter(_))
                    || atom == Atom::Given(limit)
                    || guards.contains(&Guard::Small(atom))
                    || bounds(atom, factor).any(|(it, _)| it == limit)
            })
        };
        let mut access = Self { end: end.constant, ..Self::default() };
        access.is_indexed = !end.terms.is_empty();
        for (&atom, &factor) in end.terms.iter().filter(|(_, factor)| rises(factor)) {
            let is_relevant =
                |&(limit, unit): &(Root, Factor)| unit.is_none() || explains_all(limit);
            access.below.extend(bounds(atom, factor).filter(is_relevant));
            match atom {
                Atom::Given(root) if factor.is_none() => drop(access.below.insert((root, None))),
                Atom::Given(root) if end.constant > 0 => drop(access.past.insert(root)),
                Atom::Given(root)
                    if end.integers().all(|(it, factor)| it == root || !rises(&factor)) =>
                {
                    access.up_to.insert((root, factor));
                }
                _ => {}
            }
        }
        for guard in guards {
            if let &Guard::AtLeast(root, least @ 1..) = guard {
                access.floors.insert((root, least));
            }
        }
        access
    }
}

impl PointerUses {
    /// Whether it is accessed, and only in its first `unit` bytes.
    pub fn is_one_cell(&self, unit: u64) -> bool {
        let is_first = |it: &Access| !it.is_indexed && (1..=unit.into()).contains(&it.end);
        !self.accesses.is_empty() && self.accesses.iter().all(is_first)
    }

    pub fn escapes(&self) -> bool {
        self.escapes
    }

    /// Whether an integer that the entry is given says where it is accessed.
    pub fn has_given_index(&self) -> bool {
        self.accesses.iter().any(|it| !it.past.is_empty() || !it.up_to.is_empty())
    }

    /// Those of `integers` that may count its elements of `unit` bytes. Each bounds all the
    /// accesses that any of them does.
    pub fn lengths(&self, integers: &[Root], unit: u64) -> Vec<Root> {
        let unit = i128::from(unit);
        let bounded: Vec<_> = integers.iter().map(|&it| (it, self.bounded_by(it))).collect();
        if bounded.iter().all(|(_, accesses)| accesses.is_empty()) {
            return integers.iter().copied().filter(|&it| self.is_guarded_by(it, unit)).collect();
        }
        let covers = |own: &BTreeSet<usize>| bounded.iter().all(|(_, it)| it.is_subset(own));
        let fitting = bounded.iter().filter(|(root, own)| covers(own) && self.counts(*root, unit));
        fitting.map(|&(root, _)| root).collect()
    }

    /// Whether the integer counts elements of `unit` bytes, and nothing larger.
    fn counts(&self, integer: Root, unit: i128) -> bool {
        let bounds = self.accesses.iter().flat_map(|it| it.below.iter().chain(&it.up_to));
        let units: Vec<_> =
            bounds.filter(|(root, _)| *root == integer).map(|&(_, it)| it).collect();
        units.contains(&Some(unit)) && units.iter().all(|it| it.is_some_and(|it| it <= unit))
    }

    /// The places of the accesses that the integer bounds.
    fn bounded_by(&self, integer: Root) -> BTreeSet<usize> {
        let is_index = self.accesses.iter().any(|it| it.past.contains(&integer));
        let has = |bounds: &BTreeSet<(Root, Factor)>| bounds.iter().any(|it| it.0 == integer);
        let is_bounded = |it: &Access| has(&it.below) || !is_index && has(&it.up_to);
        self.accesses.iter().enumerate().filter(|(_, it)| is_bounded(it)).map(|it| it.0).collect()
    }

    /// Whether a test of the integer comes before each access, as `if (size < 4) return` does before `a[3]`.
    fn is_guarded_by(&self, integer: Root, unit: i128) -> bool {
        let least = |it: &Access| {
            it.floors.iter().filter(|(root, _)| *root == integer).map(|&(_, least)| least).max()
        };
        let is_guarded = |it: &Access| {
            least(it).is_some() && it.below.is_empty() && it.up_to.is_empty() && it.past.is_empty()
        };
        let fits = |it: &Access| {
            it.end > unit && least(it).is_some_and(|least| it.end <= least.saturating_mul(unit))
        };
        self.accesses.iter().all(is_guarded) && self.accesses.iter().any(fits)
    }
}
