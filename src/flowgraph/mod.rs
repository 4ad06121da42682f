//! The paper's programs: integer scalars, integer arrays, and a graph of instructions over them.
//! Also what needs no solver: loops, slicing, the interpreter, and symbolic evaluation.

mod bytecode;
mod expr;
mod float;
mod hazards;
mod inline;
mod input;
mod interface;
mod interpreter;
mod liveness;
mod loops;
mod path;
mod program;
mod reducible;
mod simplify;
mod storage;
mod symbolic;
mod tail_calls;
mod undefined;
mod walk;

pub use bytecode::Bytecode;
pub use expr::{Arith, Compare, Expr, Overflow};
pub use float::{Float, FloatOp, MathFunction};
pub use hazards::{Hazard, Precedence, with_hazards_as_targets, with_wrapping};
pub use input::{Fill, Input};
pub use interface::{
    Field, Interface, Parameter, ParameterShape, Source, SourceKind, Stub, StubBehaviour, ValueType,
};
pub use interpreter::{End, Machine, Run};
pub use liveness::Liveness;
pub use loops::{LoopId, Loops, cycles};
pub use path::Path;
pub use program::*;
pub use symbolic::{Check, State, Symbols};
pub use undefined::Undefined;
pub use walk::{Fact, Flow, LoopRule, Test, Walk};

/// A program in the form that the engines work on, with what they all need to know of it.
pub struct Flowgraph {
    pub program: Program,
    pub loops: Loops,
    pub symbols: Symbols,
    /// What an execution depends on, its checks for overflow included.
    pub live: Liveness,
    pub bytecode: Bytecode,
    pub precedence: Precedence,
}

impl Flowgraph {
    pub fn new(mut program: Program) -> Self {
        let precedence = Precedence::of(&program);
        tail_calls::make_loops(&mut program);
        inline::splice_single_calls(&mut program);
        simplify::simplify(&mut program);
        reducible::make_reducible(&mut program);
        let loops = Loops::find(&program);
        let symbols = Symbols::new(&program, &loops);
        let live = Liveness::of_program(&program);
        let bytecode = Bytecode::compile(&program, &loops);
        Self { program, loops, symbols, live, bytecode, precedence }
    }
}
