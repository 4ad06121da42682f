//! Normalising never changes what a term means. Random expressions are built twice, as terms and
//! as plain numbers, and the two must agree.

use super::{BitOp, Model, Role, Symbol, Term};
use base::Lease;
use base::numbers::{Cells, Int, IntType, div_mod};
use proptest::prelude::*;

const VARIABLE: IntType = IntType::signed(8);

#[derive(Clone, Debug)]
enum Tree {
    Constant(i128),
    Variable(usize),
    Wrapped(IntType, Box<Tree>),
    Binary(Operator, Box<[Tree; 2]>),
    /// The third if the first is below the second, and else the fourth.
    Choice(Box<[Tree; 4]>),
}

#[derive(Clone, Copy, Debug)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Modulo,
    Equals,
    Greater,
    Bits(BitOp, IntType),
}

/// A term, with the value that it must have.
struct Twin {
    term: Term,
    value: Int,
}

fn types() -> impl Strategy<Value = IntType> {
    (prop::sample::select(&[4_u8, 8, 32][..]), any::<bool>())
        .prop_map(|(bits, signed)| IntType { bits, signed })
}

fn operators() -> impl Strategy<Value = Operator> {
    use Operator::*;
    let bits = prop::sample::select(&[BitOp::And, BitOp::Or, BitOp::Xor][..]);
    prop_oneof![
        3 => prop::sample::select(&[Add, Subtract, Multiply, Quotient, Modulo, Equals, Greater][..]),
        1 => (bits, types()).prop_map(|(op, ty)| Bits(op, ty)),
    ]
}

fn trees() -> impl Strategy<Value = Tree> {
    let constants =
        prop::sample::select(&[-256, -16, -3, -1, 0, 1, 2, 3, 4, 7, 8, 15, 16, 240, 255, 256][..]);
    let leaf =
        prop_oneof![constants.prop_map(Tree::Constant), (0..3_usize).prop_map(Tree::Variable)];
    leaf.prop_recursive(4, 24, 4, |inner| {
        prop_oneof![
            1 => (types(), inner.clone()).prop_map(|(ty, tree)| Tree::Wrapped(ty, tree.into())),
            5 => (operators(), prop::array::uniform2(inner.clone())).prop_map(|(op, it)| Tree::Binary(op, it.into())),
            1 => prop::array::uniform4(inner).prop_map(|parts| Tree::Choice(parts.into())),
        ]
    })
}

fn build(tree: &Tree, symbols: &[Symbol; 3], values: &[i8; 3]) -> Twin {
    let part = |tree: &Tree| build(tree, symbols, values);
    match tree {
        Tree::Constant(value) => Twin { term: Term::int(*value), value: Int::from(*value) },
        Tree::Variable(at) => Twin { term: symbols[*at].into(), value: values[*at].into() },
        Tree::Wrapped(ty, inner) => wrapped(&part(inner), *ty),
        Tree::Binary(operator, operands) => {
            apply(*operator, part(&operands[0]), part(&operands[1]))
        }
        Tree::Choice(parts) => {
            let [a, b, then, otherwise] = parts.each_ref().map(part);
            let term = Term::ite(a.term.below(b.term), then.term, otherwise.term);
            Twin { term, value: if a.value < b.value { then.value } else { otherwise.value } }
        }
    }
}

fn wrapped(twin: &Twin, ty: IntType) -> Twin {
    Twin { term: twin.term.wrap(ty), value: ty.wrap(&twin.value) }
}

fn apply(operator: Operator, a: Twin, b: Twin) -> Twin {
    let (term, value) = match operator {
        Operator::Add => (a.term + b.term, a.value + b.value),
        Operator::Subtract => (a.term - b.term, a.value - b.value),
        Operator::Multiply => (a.term * b.term, a.value * b.value),
        Operator::Quotient => (a.term.quotient(b.term), div_mod(&a.value, &b.value).0),
        Operator::Modulo => (a.term.modulo(b.term), div_mod(&a.value, &b.value).1),
        Operator::Equals => {
            (a.term.equals(b.term).indicator(), u8::from(a.value == b.value).into())
        }
        Operator::Greater => (a.term.greater_of(b.term), a.value.max(b.value)),
        Operator::Bits(op, ty) => {
            let (a, b) = (wrapped(&a, ty), wrapped(&b, ty));
            let value = match op {
                BitOp::And => a.value & b.value,
                BitOp::Or => a.value | b.value,
                BitOp::Xor => a.value ^ b.value,
            };
            (Term::bitwise(op, ty, a.term, b.term), value)
        }
    };
    Twin { term, value }
}

fn symbols() -> [Symbol; 3] {
    ["x", "y", "z"].map(|name| Symbol::typed(name, Role::Input, 0, VARIABLE))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn a_normal_form_has_the_value_of_its_expression(tree in trees(), values: [i8; 3]) {
        let _lease = Lease::take();
        let symbols = symbols();
        let Twin { term, value } = build(&tree, &symbols, &values);
        let mut model = Model::default();
        let mut substituted = term;
        for (symbol, value) in symbols.into_iter().zip(values) {
            model.set(symbol, Vec::new(), value.into());
            substituted = substituted.with(symbol, Term::int(value));
        }
        prop_assert_eq!(model.value(term), Some(value.clone()), "{:?}", term);
        prop_assert_eq!(model.value(substituted), Some(value.clone()), "{:?}", term);
        prop_assert!(term.range().low().is_none_or(|low| Int::from(low) <= value), "{:?}", term);
        prop_assert!(term.range().high().is_none_or(|high| value <= Int::from(high)), "{:?}", term);
    }

    #[test]
    fn wrapping_a_word_is_wrapping_its_number(word: i128, bits in 1_u8..128, signed: bool) {
        let ty = IntType { bits, signed };
        prop_assert_eq!(Int::from(ty.wrap_word(word)), ty.wrap(&word.into()));
    }

    #[test]
    fn compressed_cells_are_the_same_cells(
        runs in prop::collection::vec((prop::collection::vec(0_u8..3, 1..4), 0_usize..12), 0..6),
    ) {
        let values: Vec<u8> = runs.iter().flat_map(|(pattern, times)| pattern.repeat(*times)).collect();
        let cells = Cells::compressed(&values);
        prop_assert_eq!(&cells.iter().collect::<Vec<_>>(), &values);
        for at in 0..=values.len() {
            prop_assert_eq!(cells.get(at as u64), values.get(at).copied());
        }
    }
}

#[test]
fn a_scope_frees_its_terms_and_leaves_the_others_whole() {
    let outer = Term::from(super::Symbol::natural("outer", super::Role::Input));
    let before = super::sweeps();
    for _ in 0..3 {
        // SAFETY: only `lasting` is used afterwards, and it has no symbol of the scope.
        let scope = unsafe { super::Scope::begin() };
        let inner = Term::from(super::Symbol::natural("inner", super::Role::Input));
        let lasting = (outer + inner - inner).at_most(3);
        assert!((outer + inner).is_transient() && !lasting.is_transient());
        drop(scope);
        assert!(!!lasting == outer.at_most(3));
    }
    assert!(super::sweeps() >= before + 3);
}
