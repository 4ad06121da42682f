//! `x = a·x + b`, for a constant `a > 1`, gives `aᵗ·x + b·(aᵗ − 1)/(a − 1)`.

use super::closing::close_each;
use crate::summary::{Iteration, Tools, closed_sum};
use base::numbers::Int;
use logic::term::Op;

pub fn apply(iteration: &mut Iteration, _: &mut Tools) -> bool {
    close_each(iteration, "geometric", |iteration, open| {
        let wraps = *open.next.op() == Op::Wrap(open.ty);
        let (offset, factor) =
            if wraps { open.next.arg(0) } else { open.next }.affine_in(open.placeholder)?;
        if *factor.as_int()? <= Int::ONE || !iteration.is_invariant(offset) {
            return None;
        }
        let power = factor.power(iteration.now());
        let value = power * open.entry
            + offset * closed_sum::closed(iteration.time, iteration.now(), power)?;
        Some(if wraps { value.wrap(open.ty) } else { value })
    })
}
