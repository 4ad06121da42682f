//! Prints a module. Variables, nodes, sites and functions go by their numbers, since names repeat.

use super::words::{OPERATIONS, OVERFLOWS, RELATIONS, SITES, type_name, word};
use crate::Module;
use crate::expr::Expr;
use crate::function::Step;
use crate::indices::VarId;
use crate::instruction::Instruction;
use crate::memory::{Access, Cell, MemoryOp, Pointer};
use std::fmt;

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (site, number) in self.sites.iter().zip(1..) {
            let bytes = site.image.as_ref().map_or(String::new(), |it| format!(" {}", it.size));
            writeln!(
                f,
                "site s{number} {}{bytes} # {}",
                word(&SITES, site.kind),
                site.name.escape_debug()
            )?;
        }
        for (number, function) in self.functions.iter().enumerate() {
            writeln!(f, "function f{number} # {}", function.name)?;
            for (number, variable) in function.variables.iter().enumerate() {
                let id = VarId::new(number);
                let role = if function.parameters.contains(&id) {
                    "parameter"
                } else if function.results.contains(&id) {
                    "result"
                } else {
                    "let"
                };
                let ty = if variable.is_offset { "offset".into() } else { type_name(variable.ty) };
                writeln!(f, "    {role} v{number} {ty} # {}", variable.name.escape_debug())?;
            }
            for (number, node) in function.nodes.iter().enumerate() {
                // No edge leads to the entry.
                let label = if number == 0 { String::new() } else { format!("n{number}:") };
                writeln!(f, "  {label} {}", step(&node.step))?;
                if let Step::Do(_, next) = node.step
                    && next.index() != number + 1
                {
                    writeln!(f, "    goto n{}", next.index())?;
                }
            }
        }
        Ok(())
    }
}

fn step(step: &Step) -> String {
    match step {
        Step::Do(own, _) => instruction(own).unwrap_or_else(|| format!("? {own:?}")),
        Step::Branch(test, then, otherwise) => {
            format!("if {} n{} n{}", expression(test), then.index(), otherwise.index())
        }
        Step::Return => "return".into(),
        Step::Halt => "halt".into(),
        Step::Escape(escape) => format!("? {}", escape.what),
    }
}

fn instruction(instruction: &Instruction) -> Option<String> {
    let written = instruction.operands().written.into_iter();
    let written: String = written.map(|variable| format!("v{} ", variable.index())).collect();
    let pointer = |it: &Pointer| format!("{} {}", expression(&it.object), expression(&it.offset));
    let operation = match instruction {
        Instruction::Start => "loop".into(),
        Instruction::Target(target) => format!("target t{}", target.index()),
        Instruction::Assign(_, value) => expression(value),
        Instruction::Input(..) => "input".into(),
        Instruction::Call(callee, call) => {
            let arguments = call.arguments.iter().map(|it| format!(" {}", expression(it)));
            format!("call f{}{}", callee.index(), String::from_iter(arguments))
        }
        Instruction::Memory(operation) => match &**operation {
            MemoryOp::Allocate { site, bytes, zeroed: false, .. } => {
                format!("allocate @s{} {}", site.index(), expression(bytes))
            }
            MemoryOp::Load(_, Access { pointer: at, cell: Cell::Int(ty), .. }) => {
                format!("load {} {}", type_name(*ty), pointer(at))
            }
            MemoryOp::Store {
                access: Access { pointer: at, cell: Cell::Int(ty), .. },
                parts,
                ..
            } => format!("store {} {} {}", type_name(*ty), pointer(at), expression(&parts[0])),
            MemoryOp::Release { pointer: at, is_free: true } => format!("free {}", pointer(at)),
            _ => return None,
        },
        _ => return None,
    };
    Some(if written.is_empty() { operation } else { format!("{written}= {operation}") })
}

fn expression(value: &Expr) -> String {
    let head = match *value {
        Expr::Const(number) => return number.to_string(),
        Expr::Var(variable) => return format!("v{}", variable.index()),
        Expr::Arith(op, ty, overflow, _) => {
            format!("{}.{} {}", word(&OPERATIONS, op), word(&OVERFLOWS, overflow), type_name(ty))
        }
        Expr::Compare(op, ty, _) => format!("{} {}", word(&RELATIONS, op), type_name(ty)),
        Expr::Cast(ty, _) => format!("cast {}", type_name(ty)),
        Expr::Float(op, _) => format!("? {op:?}"),
    };
    format!("({head} {})", Vec::from_iter(value.operands().iter().map(expression)).join(" "))
}
