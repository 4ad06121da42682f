//! What a program's syntax says about whether the choices of a compiler for its floats can matter.

use crate::Options;
use crate::ast::{Kind, Node, Syntax};
use crate::lower::nodes::contains;
use builder::Features;
use surroundings::plain_name;

/// Adds what a declaration at file scope does with floats.
pub fn note_float_uses(features: &mut Features, declaration: &Node, options: &Options) {
    let at = &declaration.kind.loc;
    let is_own =
        !(at.included && at.file.as_deref().is_some_and(|file| options.is_system_header(file)));
    features.names_processor |= is_own && names_processor(declaration);
    features.shows_float_bits = features.shows_float_bits || shows_bits(declaration, is_own);
}

/// Whether a sum has a product as an operand. Clang makes one operation of the two, and its optimiser
/// folds that without rounding the product, whatever the processor.
pub fn has_sum_of_product(function: &Node) -> bool {
    let is_sum = |node: &Node| matches!(node.opcode(), "+" | "-" | "+=" | "-=");
    contains(function, |node| {
        is_sum(node) && !has_no_floats(node) && node.inner.iter().any(is_product)
    })
}

fn is_product(node: &Node) -> bool {
    let node = node.uncast();
    match (node.opcode(), &node.inner[..]) {
        ("*", [_, _]) => !has_no_floats(node),
        ("+" | "-", [operand]) | (",", [_, operand]) => is_product(operand),
        _ => false,
    }
}

fn names_processor(function: &Node) -> bool {
    function.inner.iter().any(|part| part.kind.kind.as_str() == "TargetAttr")
}

/// The bits of a float show through its sign, a union, or a pointer of another type.
fn shows_bits(node: &Node, is_own: bool) -> bool {
    let shows = match node.opcode() {
        "BitCast" | "PointerToIntegral" | "IntegralToPointer" => !node
            .inner
            .iter()
            .all(|from| is_fresh(from) || has_no_floats(from) && has_no_floats(node)),
        "union" => node.inner.iter().filter(|part| part.is(Kind::FieldDecl)).any(|member| {
            if is_own { !has_no_floats(member) } else { words(member).any(is_float) }
        }),
        _ => node.reference().is_some_and(|named| {
            ["signbit", "copysign"].iter().any(|stem| named.name.contains(stem))
        }),
    };
    let is_free = node.callee().is_some_and(|name| plain_name(name) == "free");
    let mut parts = node.inner.iter().chain(&node.kind.array_filler);
    shows || parts.any(|part| shows_bits(if is_free { part.uncast() } else { part }, is_own))
}

/// Whether no other pointer leads where this one does.
fn is_fresh(pointer: &Node) -> bool {
    let pointer = pointer.uncast();
    pointer.is(Kind::IntegerLiteral)
        || pointer.callee().is_some_and(|name| matches!(plain_name(name), "malloc" | "calloc"))
}

/// Whether the spelling of a node's type shows that it neither has floats nor leads to any.
fn has_no_floats(node: &Node) -> bool {
    const PLAIN: &str = "void char short int long signed unsigned const volatile restrict size_t \
        int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t";
    words(node).all(|word| PLAIN.split_ascii_whitespace().any(|plain| plain == word))
}

fn is_float(word: &str) -> bool {
    matches!(word, "float" | "double")
}

fn words(node: &Node) -> impl Iterator<Item = &str> {
    let spelling = node.kind.ty.as_ref().map_or("", |ty| ty.meant());
    let pieces = spelling.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    pieces.filter(|piece| piece.starts_with(|first: char| !first.is_ascii_digit()))
}
