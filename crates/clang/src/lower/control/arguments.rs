//! What the source shows of a call's arguments.

use super::functions::parameters;
use crate::ast::{Kind, Node, Syntax};
use crate::lower::computing::literals::code_units;
use crate::lower::nodes::contains;
use surroundings::{Stream, Written};

pub fn written(argument: &Node) -> Written {
    let bare = argument.uncast();
    let scales = |part: &Node| {
        part.is(Kind::UnaryExprOrTypeTraitExpr) || matches!(part.opcode(), "*" | "<<")
    };
    Written {
        literal: bare.is(Kind::StringLiteral).then(|| code_units(bare)),
        is_fixed_text: is_choice_of_literals(argument),
        stream: stream(argument),
        is_scaled: contains(argument, scales),
        ..Written::default()
    }
}

fn stream(argument: &Node) -> Option<Stream> {
    let read = argument.uncast();
    let variable = read.inner.first().filter(|_| read.opcode() == "LValueToRValue")?;
    match &*variable.bare().reference()?.name {
        "stdin" => Some(Stream::Input),
        "stdout" | "stderr" => Some(Stream::Output),
        _ => None,
    }
}

/// Whether an argument is a literal, or a variable that cannot be a null pointer.
pub fn is_inert(argument: &Node) -> bool {
    let bare = argument.uncast();
    let is_number = |variable: &Node| {
        variable.bare().is(Kind::DeclRefExpr)
            && variable.kind.ty.as_ref().is_some_and(|ty| !ty.meant().contains('*'))
    };
    matches!(bare.kind.kind, Kind::StringLiteral | Kind::PredefinedExpr | Kind::DeclRefExpr)
        || bare.opcode() == "LValueToRValue" && bare.inner.iter().all(is_number)
        || stream(argument) == Some(Stream::Output)
}

fn is_choice_of_literals(node: &Node) -> bool {
    let node = node.uncast();
    node.is(Kind::StringLiteral)
        || node.is(Kind::ConditionalOperator)
            && node.inner.iter().skip(1).all(is_choice_of_literals)
}

/// Whether a call may hand a variadic function a format that is built at run time, or a place for
/// the `%n` of one to write to.
pub fn may_pass_count(call: &Node, function: &Node) -> bool {
    let is_spelt = |node: &Node, test: fn(&str) -> bool| {
        node.kind.ty.as_ref().is_some_and(|ty| test(ty.meant()))
    };
    let (named, further) =
        call.inner.split_at(call.inner.len().min(1 + parameters(function).count()));
    let Some(format) = named.last().filter(|it| !is_choice_of_literals(it)) else { return false };
    is_spelt(function, |ty| ty.contains("...)")) && is_spelt(format, |ty| ty.ends_with("char *"))
        || further.iter().any(|it| is_spelt(it, |ty| ty.contains('*') && !ty.ends_with("char *")))
}
