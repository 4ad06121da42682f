//! What a condition says of the encoding, and not of the program: the numbers and sizes of objects,
//! temporaries, and that a value fits its type.

use base::numbers::{abs, small};
use logic::term::{Op, Polynomial, Term};

/// How the names of the variables start that lowering and the memory model add.
const PREFIXES: &[&str] =
    &["the surroundings are unusual", "object(", "offset(", "limits(", "size(", "base("];
const TEMPORARY: &str = "tmp";
/// A larger term is no sentence that anybody reads.
const LARGEST: u32 = 600;

pub fn is_internal(term: Term) -> bool {
    term.size() > LARGEST
        || term.mentions_any(|symbol| is_internal_name(symbol.name()))
        || term.any(is_bound_of_a_type)
}

pub fn is_internal_name(name: &str) -> bool {
    PREFIXES.iter().any(|prefix| name.starts_with(prefix)) || name == TEMPORARY
}

/// Whether it compares with a number near a large power of two. A type's bound may have been moved by
/// an offset, or divided by the size of an element.
fn is_bound_of_a_type(term: Term) -> bool {
    const LEAST_BITS: u32 = 27;
    const NEAR: u128 = 1 << 16;
    if *term.op() != Op::NonNegative {
        return false;
    }
    let Some(bound) = small(&abs(&Polynomial::of(term.arg(0)).constant)) else { return true };
    let bound = bound.unsigned_abs();
    bound >= 1 << 40 || (LEAST_BITS..40).any(|bits| bound.abs_diff(1 << bits) <= NEAR)
}

#[cfg(test)]
mod tests {
    use super::is_internal;
    use logic::term::{Role, Symbol, Term};

    #[test]
    fn bounds_of_types_and_numbers_of_objects_are_internal() {
        let _lease = base::Lease::take();
        let named = |name| Term::from(Symbol::new(name, Role::Input, 0, (None, None)));
        let k = named("k1");
        assert!(is_internal(Term::int(1_i128 << 61).at_least(k)));
        assert!(is_internal(Term::int(i32::MAX - 1).at_least(k)));
        assert!(is_internal(named("object(s)").equals(-1)));
        assert!(!is_internal(Term::int(1_000_000_000).at_least(k)));
        assert!(!is_internal(named("size").equals(k)));
    }
}
