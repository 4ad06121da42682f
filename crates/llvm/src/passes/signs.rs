//! The IR's integers have no sign, and the module's do. Any choice keeps the meaning, since each operation
//! converts what it needs. But a conversion wraps, and hides a counter from the summaries. So each integer
//! takes the sign that the operations on it and on its copies suggest.

use crate::ir::{Body, Cast, Function, LocalId, Op, Operand, Scalar, Signs, SlotId};
use crate::link::Linked;
use module::Arith;
use petgraph::unionfind::UnionFind;

/// Whether each local and each slot is signed.
#[derive(Default)]
pub struct Signedness {
    first_slot: usize,
    are_signed: Vec<bool>,
}

impl Signedness {
    pub fn of_local(&self, local: LocalId) -> bool {
        self.are_signed[local.index()]
    }

    pub fn of_slot(&self, slot: SlotId) -> bool {
        self.are_signed[self.first_slot + slot.index()]
    }
}

/// That of an integer of which nothing is known: most are an `int`, a size or a byte.
pub fn is_usually_signed(scalar: Scalar) -> bool {
    scalar == Scalar::Int(32)
}

pub fn signs(body: &Body, function: &Function, program: &Linked) -> Signedness {
    let first_slot = body.locals.len();
    let mut copies = UnionFind::new(first_slot + body.slots.len());
    let mut votes: Vec<(LocalId, bool)> = Vec::new();
    let declared =
        |slot: SlotId| body.slots[slot].declared.as_ref().and_then(|it| it.shown.is_signed());
    let of_parameter = |function: &Function, place: usize| {
        function.parameters.get(place)?.shown.as_ref()?.is_signed()
    };
    let of_result = |function: &Function| function.shown_result.as_ref()?.is_signed();
    votes.extend(
        (0..body.parameter_count)
            .filter_map(|place| Some((LocalId::new(place), of_parameter(function, place)?))),
    );
    for instruction in body.instructions() {
        let (operands, result) = (&instruction.operands[..], instruction.results.first().copied());
        let mut vote = |operand: Option<Operand>, sign: Option<bool>| {
            votes.extend(operand.and_then(Operand::local).zip(sign))
        };
        let stated = |signs: Signs| (signs != Signs::Either).then_some(signs == Signs::Signed);
        let (first, second, own) =
            (operands.first().copied(), operands.get(1).copied(), result.map(Operand::Local));
        let mut join = |a: Option<Operand>, b: Option<usize>| {
            if let (Some(Operand::Local(a)), Some(b)) = (a, b) {
                copies.union(a.index(), b);
            }
        };
        match &instruction.op {
            &Op::Get(slot) | &Op::Set(slot) if let Some(sign) = declared(slot) => {
                vote(first.or(own), Some(sign))
            }
            Op::Get(slot) | Op::Set(slot) => join(first.or(own), Some(first_slot + slot.index())),
            &Op::Binary(arith, signs) => {
                let is_promoted = matches!(own.map(|it| body.scalar(it)), Some(Scalar::Int(32..)));
                let wraps = signs == Signs::Either && arith.may_overflow() && is_promoted;
                vote(own, if wraps { Some(false) } else { stated(signs) });
                join(first, result.map(LocalId::index));
                join(
                    second.filter(|_| !matches!(arith, Arith::Shl | Arith::Shr)),
                    result.map(LocalId::index),
                );
            }
            &Op::Compare(_, signs) => {
                vote(first, stated(signs));
                vote(second, stated(signs));
                join(first, second.and_then(Operand::local).map(LocalId::index));
            }
            &Op::Cast(Cast::Value(signs))
                if matches!(first.map(|it| body.scalar(it)), Some(Scalar::Float(_))) =>
            {
                vote(own, stated(signs))
            }
            &Op::Cast(Cast::Value(signs)) => vote(first, stated(signs)),
            Op::Distance => vote(own, Some(true)),
            Op::Select => {
                operands[1..].iter().for_each(|&it| join(Some(it), result.map(LocalId::index)))
            }
            Op::Return => vote(first, of_result(function)),
            Op::Call(_)
                if let Some(callee) =
                    instruction.callee().and_then(|id| program.globals[id].function()) =>
            {
                vote(own, of_result(callee));
                for (place, &argument) in operands[1..].iter().enumerate() {
                    vote(Some(argument), of_parameter(callee, place));
                }
            }
            _ => {}
        }
    }
    let mut tallies = vec![0_i32; first_slot + body.slots.len()];
    for (local, is_signed) in votes {
        tallies[copies.find_mut(local.index())] += if is_signed { 1 } else { -1 };
    }
    let scalars =
        body.locals.iter().map(|it| it.scalar).chain(body.slots.iter().map(|it| it.scalar));
    let sign = |(place, scalar): (usize, Scalar)| {
        let stated = place.checked_sub(first_slot).and_then(|slot| declared(SlotId::new(slot)));
        let tally = tallies[copies.find_mut(place)];
        stated.unwrap_or(if tally == 0 { is_usually_signed(scalar) } else { tally > 0 })
    };
    Signedness { first_slot, are_signed: scalars.enumerate().map(sign).collect() }
}
