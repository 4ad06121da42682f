//! The end of a local object's life at the end of its block, after which its place may be used again.

use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::contains;
use crate::lower::state::scopes::{BlockObject, Scope};
use builder::{Builder, Lowered, Value, unsupported};
use module::{Emitter, MemoryOp, Pointer, Undefined};

/// Those of the parameters and of the body.
const FUNCTION_SCOPES: usize = 2;

impl<'a> Lowerer<'a> {
    pub fn is_in_outermost_block(&self) -> bool {
        self.scopes.len() == FUNCTION_SCOPES
    }

    /// Whether a jump from here may end the life of an object.
    pub fn has_block_objects(&self) -> bool {
        self.scopes.iter().skip(FUNCTION_SCOPES).any(Scope::has_end)
    }

    /// Does `work` in a scope of its own.
    pub fn in_block(
        &mut self,
        statement: &'a Node,
        work: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        self.scopes.push(Scope { statement: Some(statement), ..Scope::default() });
        work(self)?;
        self.leave_scopes(self.scopes.len() - 1);
        self.scopes.pop();
        Ok(())
    }

    /// Ends the innermost scope. A struct that is its value outlives it as a copy.
    pub fn end_block(&mut self, mut value: Value) -> Lowered<Value> {
        if self.scopes.last().is_some_and(|scope| !scope.cleanups.is_empty()) {
            if value.ty.is_aggregate() {
                return unsupported("a struct that is the value of a block with a clean-up");
            }
            value = self.out.snapshot(value);
            self.run_cleanups(self.scopes.len() - 1);
        }
        let Some(scope) = self.scopes.pop() else { return Ok(value) };
        if value.ty.is_aggregate() && !scope.objects.is_empty() {
            let copy = self.automatic_object("result", value.ty.clone(), false)?;
            value = self.store(&copy, value)?;
        }
        end_objects(&mut self.out, &scope);
        Ok(value)
    }

    pub fn note_block_object(&mut self, object: BlockObject) {
        // The objects of the outermost block end with the function.
        let is_inner = self.scopes.len() > FUNCTION_SCOPES;
        if let Some(scope) = self.scopes.last_mut()
            && (is_inner || self.out.checks(Undefined::Bounds))
        {
            scope.objects.push(object);
        }
    }

    /// Ends the objects of all scopes but the outermost `depth`.
    pub fn leave_scopes(&mut self, depth: usize) {
        self.run_cleanups(depth);
        for scope in self.scopes.iter().skip(depth) {
            end_objects(&mut self.out, scope);
        }
    }

    /// How many of the current scopes hold the label too.
    pub fn depth_of_label(&self, label: Id) -> usize {
        if !self.scopes.iter().any(Scope::has_end) {
            return self.scopes.len();
        }
        let is_left = |scope: &Scope| {
            scope.statement.is_some_and(|statement| {
                !contains(statement, |part| {
                    part.is(Kind::LabelStmt) && part.kind.referenced_member_decl == Some(label)
                })
            })
        };
        self.scopes.iter().position(is_left).unwrap_or(self.scopes.len())
    }

    /// A jump to a label may enter blocks past their declarations.
    pub fn revive_objects(&mut self) {
        for &BlockObject { object, site, bytes } in self.scopes.iter().flat_map(|it| &it.objects) {
            if let Some(bytes) = bytes {
                self.out.memory(MemoryOp::Revive { object, site, bytes });
            }
        }
    }
}

fn end_objects(out: &mut Builder, scope: &Scope) {
    for &flag in &scope.written_flags {
        out.assign(flag, 0);
    }
    for local in &scope.objects {
        out.memory(MemoryOp::Release { pointer: Pointer::to(local.object), is_free: false });
    }
}
