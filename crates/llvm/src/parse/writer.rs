//! A body that is being read, with the names of its locals and blocks.

use super::context::{Context, leaves};
use super::cursor::{Cursor, Read, unknown};
use crate::ir::{
    BlockId, Body, Declared, GlobalId, Instruction, LocalId, Location, Op, Operand, Scalar, Ty,
};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Within a constant expression the operands stand in parentheses, and each has its type.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Line,
    Constant,
}

pub struct Writer<'c, 't> {
    pub context: &'c mut Context<'t>,
    pub body: Body,
    pub owner: GlobalId,
    pub block: BlockId,
    pub at: Location,
    /// The name of the result of the current line.
    pub name: &'t str,
    /// A local for each scalar of a named value.
    locals: FxHashMap<&'t str, Vec<LocalId>>,
    pub labels: FxHashMap<&'t str, BlockId>,
    /// What each `phi` assigns at the end of a block.
    pub assignments: Vec<(BlockId, Instruction)>,
    pub source_tests: u32,
    /// Whether one of those is the source's own.
    pub has_tested: bool,
    /// The variable of the source that each local object is.
    pub declared: FxHashMap<LocalId, Arc<Declared>>,
    /// For the count of a shift that has been narrowed, what it was before.
    pub wide_counts: FxHashMap<LocalId, Operand>,
}

impl<'c, 't> Writer<'c, 't> {
    pub fn new(context: &'c mut Context<'t>, owner: GlobalId) -> Self {
        let mut body = Body::default();
        Self {
            block: body.blocks.push_and_get_key(Default::default()),
            at: Location::default(),
            name: "",
            locals: FxHashMap::default(),
            labels: FxHashMap::default(),
            assignments: Vec::new(),
            source_tests: 0,
            has_tested: false,
            declared: FxHashMap::default(),
            wide_counts: FxHashMap::default(),
            context,
            body,
            owner,
        }
    }

    pub fn instruction(
        &self,
        op: Op,
        operands: Vec<Operand>,
        results: Vec<LocalId>,
    ) -> Instruction {
        Instruction { op, operands, results, at: self.at, owner: self.owner, is_library: false }
    }

    pub fn emit(&mut self, op: Op, operands: Vec<Operand>, results: Vec<LocalId>) {
        let instruction = self.instruction(op, operands, results);
        self.body.blocks[self.block].instructions.push(instruction);
    }

    pub fn compute(&mut self, op: Op, operands: Vec<Operand>, scalar: Scalar) -> Operand {
        let result = self.body.local(scalar);
        self.emit(op, operands, vec![result]);
        result.into()
    }

    pub fn fresh(&mut self, ty: &Ty) -> Read<Vec<LocalId>> {
        Ok(leaves(ty)?.iter().map(|leaf| self.body.local(leaf.scalar)).collect())
    }

    /// The locals of a name, which may be used before the line that defines it.
    pub fn named(&mut self, name: &'t str, ty: &Ty) -> Read<Vec<LocalId>> {
        let Some(known) = self.locals.get(name) else {
            let locals = self.fresh(ty)?;
            self.locals.insert(name, locals.clone());
            return Ok(locals);
        };
        let scalars = known.iter().map(|&local| self.body.locals[local].scalar);
        if scalars.eq(leaves(ty)?.iter().map(|leaf| leaf.scalar)) {
            Ok(known.clone())
        } else {
            unknown("value", name)
        }
    }

    /// Gives the current line's name these values.
    pub fn bind(&mut self, values: Vec<Operand>) {
        let locals: Option<Vec<_>> = values.iter().map(|value| value.local()).collect();
        let targets = match (self.locals.get(self.name), locals) {
            (None, Some(locals)) => return drop(self.locals.insert(self.name, locals)),
            (None, None) => {
                values.iter().map(|&value| self.body.local(self.body.scalar(value))).collect()
            }
            (Some(known), _) => known.clone(),
        };
        for (&target, value) in targets.iter().zip(values) {
            self.emit(Op::Copy, vec![value], vec![target]);
        }
        self.locals.insert(self.name, targets);
    }

    pub fn label(&mut self, name: &'t str) -> BlockId {
        *self
            .labels
            .entry(name)
            .or_insert_with(|| self.body.blocks.push_and_get_key(Default::default()))
    }

    pub fn ty(&mut self, cursor: &mut Cursor<'t>) -> Read<Ty> {
        self.context.types.read(cursor)
    }

    /// The name of the current result, without the digits that make it unique.
    pub fn stem(&self) -> &'t str {
        self.name.trim_end_matches(|letter: char| letter.is_ascii_digit())
    }
}
