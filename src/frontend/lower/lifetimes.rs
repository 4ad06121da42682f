//! The end of a local object's life at the end of its block. A native run seldom minds a later use,
//! so the object lives on until its function returns unless bounds are checked.

use super::{Lowerer, contains};
use crate::flowgraph::{Undefined, VarId};
use crate::frontend::ast::{Id, Kind, Syntax};
use crate::frontend::builder::{MemoryOp, Pointer};

#[derive(Clone, Copy)]
pub struct BlockObject {
    pub object: VarId,
    pub site: usize,
    /// `None` for a variable array, into whose block no jump leads.
    pub bytes: Option<u64>,
}

impl Lowerer<'_> {
    pub(super) fn note_block_object(&mut self, object: BlockObject) {
        if self.out.checks.contains(&Undefined::Bounds)
            && let Some(scope) = self.scopes.last_mut()
        {
            scope.objects.push(object);
        }
    }

    /// Ends the objects of all scopes but the outermost `depth`.
    pub(super) fn leave_scopes(&mut self, depth: usize) {
        for scope in self.scopes.iter().skip(depth) {
            for local in &scope.objects {
                self.out.memory(MemoryOp::Release(Pointer::to(local.object), false));
            }
        }
    }

    /// How many of the current scopes hold the label too.
    pub(super) fn depth_of_label(&self, label: Id) -> usize {
        if self.scopes.iter().all(|scope| scope.objects.is_empty()) {
            return self.scopes.len();
        }
        let is_left = |scope: &super::names::Scope| {
            scope.statement.is_some_and(|statement| {
                !contains(statement, |part| {
                    part.is(Kind::LabelStmt) && part.kind.referenced_member_decl == Some(label)
                })
            })
        };
        self.scopes.iter().position(is_left).unwrap_or(self.scopes.len())
    }

    /// A jump to a label may enter blocks past their declarations.
    pub(super) fn revive_objects(&mut self) {
        for &BlockObject { object, site, bytes } in self.scopes.iter().flat_map(|it| &it.objects) {
            if let Some(bytes) = bytes {
                self.out.memory(MemoryOp::Revive { object, site, bytes });
            }
        }
    }
}
