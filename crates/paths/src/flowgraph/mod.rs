//! The paper's programs: integer scalars, integer arrays, and a graph of instructions over them.
//! Also what needs no solver: loops, slicing, the interpreter, and symbolic evaluation.
//!
//! A flowgraph is built from the module for a question. [`build`] makes an exact one of a whole
//! program; [`local`] makes one of a few functions, entered in any state, which serves only proofs.

mod abandoned;
mod build;
mod bytecode;
mod inline;
mod input;
mod interpreter;
mod liveness;
mod local;
mod loops;
mod path;
mod program;
mod reducible;
mod simplify;
mod storage;
mod symbolic;
mod tail_calls;
mod walk;

pub use abandoned::Abandoned;
pub use base::numbers::FloatOp;
pub use build::COPY_BUDGET;
pub use bytecode::Bytecode;
pub use input::Input;
pub use interpreter::{End, Machine, Run};
pub use liveness::Liveness;
pub use local::Question;
pub use local::local_program;
pub use loops::{LoopId, Loops, cycles};
pub use module::{
    Arith, Compare, Expr, Fill, FunctionId, NodeId, Overflow, SourceId, SourceKind, Span, TargetId,
    TargetKind, Undefined, ValueType, VarId,
};
pub use path::Path;
pub use program::*;
pub use symbolic::{Check, State, Symbols, arithmetic};
pub use walk::{Fact, Flow, LoopRule, Test, Walk};

use base::{Budget, Work, burn};
use module::Module;

/// A program in the form that the engines work on, with what they all need to know of it.
pub struct Flowgraph {
    pub program: Program,
    pub loops: Loops,
    pub symbols: Symbols,
    /// What an execution depends on, its checks for overflow included.
    pub live: Liveness,
    pub bytecode: Bytecode,
}

impl Flowgraph {
    pub fn of_whole(
        module: &Module,
        copy_budget: usize,
        budget: &Budget,
    ) -> Result<Self, Abandoned> {
        let graph = Self::new(build::whole_program(module, copy_budget, budget)?, budget)?;
        tracing::debug!(nodes = graph.program.nodes.len(), "the whole flowgraph is built");
        Ok(graph)
    }

    pub fn new(mut program: Program, budget: &Budget) -> Result<Self, Abandoned> {
        burn(Work::FlowgraphNode, program.nodes.len() as u64);
        tail_calls::make_loops(&mut program);
        inline::splice_single_calls(&mut program);
        simplify::simplify(&mut program, budget)?;
        tracing::trace!(nodes = program.nodes.len(), "the flowgraph is simplified");
        reducible::make_reducible(&mut program, budget)?;
        let loops = Loops::find(&program, budget)?;
        let symbols = Symbols::new(&program, &loops);
        let live = Liveness::of_program(&program, budget)?;
        let bytecode = Bytecode::compile(&program, &loops);
        Ok(Self { program, loops, symbols, live, bytecode })
    }
}
