//! The flowgraph of a few functions, entered in any state that the abstract interpreter allows.
//!
//! It is an over-approximation, so it serves only proofs: each real call of the root has an execution
//! here that takes the same branches. Parameters may alias, and no points-to analysis is made.
//!
//! - [`copying`] copies the functions in. A callee past the budget gives any result within its range.
//! - [`pointers`] gives each pointer the size of its object, and turns an access into its checks.
//! - [`cells`] keeps an array for each member that is read. A write that may overlap one in another
//!   way than cell for cell, or that lies in a callee, makes the array arbitrary.
//!
//! What the abstract interpreter has found stands as requirements, so a query must assume those.

mod builder;
mod cells;
mod copying;
mod pointers;

pub use builder::Question;

use super::build::Builder;
use super::{Instruction, Program};
use builder::{LocalBuilder, Memory};
use module::{Emitter, Expr, Module, Point, Sequel, TargetId, Undefined, VarId};
use ranges::Facts;
use rustc_hash::FxHashMap;

pub fn local_program(module: &Module, facts: &Facts, question: &Question) -> Program {
    let mut builder = LocalBuilder {
        out: Builder::new(module),
        facts,
        question,
        asked: question.targets.iter().copied().zip((0..).map(TargetId::new)).collect(),
        is_asked_copy: false,
        sizes: FxHashMap::default(),
        memory: Memory::default(),
    };
    builder.out.program.targets =
        question.targets.iter().map(|&target| module[target].clone()).collect();
    builder.out.program.follows_escape = vec![true; question.targets.len()];
    builder.copy_all();
    builder.resolve_writes();
    builder.out.program
}

impl LocalBuilder<'_> {
    fn point(&self) -> Point {
        self.out.context.point
    }

    /// Whether the current node may meet this, and the execution then go on.
    fn may_go_on_after(&self, kind: Undefined) -> bool {
        self.facts.may_fail(self.point(), kind)
            && self.out.module.sequel(self.point(), kind) == Sequel::GoesOn
    }

    /// The module's target is reached where `condition` holds, if it is asked about here.
    fn reach_if(&mut self, condition: Expr, target: TargetId) {
        if let Some(&own) = self.asked.get(&target).filter(|_| self.is_asked_copy) {
            let after = self.out.when(condition);
            self.out.emit(Instruction::Target(own));
            self.out.enter(after);
        }
    }

    fn make_arbitrary(&mut self, mut variables: Vec<VarId>) {
        let sizes: Vec<_> = variables.iter().filter_map(|it| self.sizes.get(it).copied()).collect();
        variables.extend(sizes);
        if !variables.is_empty() {
            self.out.emit(Instruction::Unmodelled {
                writes: variables,
                what: "any value".into(),
                essential: false,
            });
        }
    }
}
