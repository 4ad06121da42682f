//! Terms hold floats as bit patterns and their operations as unknown functions. People read numbers.

use crate::flowgraph::{Expr, FloatOp, Instruction, Program, Symbols};
use base::numbers::Float;
use logic::term::{Op, Term};
use module::ValueType;
use rustc_hash::FxHashMap;

/// A flowgraph's variables hold bits. Those that floating point reads or writes are floats, and so
/// are the arrays that they are loaded from or stored in.
pub fn float_variables(program: &Program) -> FxHashMap<&str, Float> {
    let mut floats = FxHashMap::default();
    for expr in program.nodes.iter().flat_map(|node| node.step.expressions()) {
        expr.visit(&mut |part| {
            let Expr::Float(op, operands) = part else { return };
            for operand in operands.iter() {
                if let (Expr::Var(variable), Some(float)) = (operand, op.operand()) {
                    floats.insert(*variable, float);
                }
            }
        });
    }
    for (_, instruction) in program.instructions() {
        let (from, to) = match instruction {
            Instruction::Load(variable, array, _)
            | Instruction::Store(array, _, Expr::Var(variable)) => (variable, array),
            _ => continue,
        };
        if let Some(&float) = floats.get(from) {
            floats.insert(*to, float);
        }
    }
    floats.retain(|&variable, _| program[variable].declared || program[variable].array.is_some());
    let mut named: FxHashMap<_, _> = floats
        .into_iter()
        .map(|(variable, float)| (program[variable].name.as_str(), float))
        .collect();
    for source in &program.sources {
        if let ValueType::Float(float) = source.ty {
            named.insert(&source.name, float);
        }
    }
    named
}

pub fn number(float: Float, bits: i128) -> String {
    match float {
        Float::Single => format!("{:?}", float.decode(bits) as f32),
        Float::Double | Float::Extended | Float::Quad => format!("{:?}", float.decode(bits)),
    }
}

/// `None` unless the term is an operation on floats, or a test of one. `text` writes any other term.
pub fn float_text(symbols: &Symbols, term: Term, text: &dyn Fn(Term) -> String) -> Option<String> {
    let is_truth = |part: Term| part.range().fits(base::numbers::IntType::BOOL);
    match term.op() {
        Op::Zero if is_truth(term.arg(0)) => {
            Some(format!("!({})", float_text(symbols, term.arg(0), text)?))
        }
        Op::Not if *term.arg(0).op() == Op::Zero && is_truth(term.arg(0).arg(0)) => {
            float_text(symbols, term.arg(0).arg(0), text)
        }
        Op::Apply(function) => Some(operation(symbols.float_op(*function)?, term.args(), text)),
        _ => None,
    }
}

fn operation(op: FloatOp, args: &[Term], text: &dyn Fn(Term) -> String) -> String {
    let operand = |float: Float, arg: Term| match arg.as_small() {
        Some(bits) => number(float, bits),
        None if arg.args().is_empty() => text(arg),
        None => format!("({})", text(arg)),
    };
    let joined = |float: Float, sign: &str| {
        args.iter().map(|&arg| operand(float, arg)).collect::<Vec<_>>().join(sign)
    };
    match op {
        FloatOp::Add(float) => joined(float, " + "),
        FloatOp::Sub(float) => joined(float, " - "),
        FloatOp::Mul(float) => joined(float, " * "),
        FloatOp::Div(float) => joined(float, " / "),
        FloatOp::Less(float) => joined(float, " < "),
        FloatOp::AtMost(float) => joined(float, " <= "),
        FloatOp::Equal(float) => joined(float, " == "),
        FloatOp::Negate(float) => format!("-{}", joined(float, "")),
        FloatOp::Convert(from, to) => format!("({}){}", type_name(to), joined(from, "")),
        FloatOp::FromInt(float) => format!("({})({})", type_name(float), text(args[0])),
        FloatOp::ToInt(float, _) => format!("trunc({})", joined(float, "")),
        FloatOp::FitsInt(float, ty) => format!("{} fits in {} bits", joined(float, ""), ty.bits),
        FloatOp::Math(float, function) => format!("{}({})", function.name(), joined(float, ", ")),
        FloatOp::Decimal => format!("({}) * 10^({})", text(args[0]), text(args[1])),
    }
}

fn type_name(float: Float) -> &'static str {
    match float {
        Float::Single => "float",
        Float::Double => "double",
        Float::Extended | Float::Quad => "long double",
    }
}
