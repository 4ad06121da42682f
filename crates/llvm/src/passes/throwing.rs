//! Which functions and calls an exception may come out of.

use super::catchers::Catchers;
use crate::ir::{GlobalId, Instruction, Op};
use crate::link::{Linked, Role};
use crate::runtime::UNWIND;
use rustc_hash::FxHashMap;
use surroundings::{BuiltIn, Parts, Signature, is_input};
use typed_index_collections::TiVec;

/// The library's functions that are known, and that call one of the program's.
const CALL_BACK: &str = "qsort qsort_r bsearch pthread_once call_once raise";

pub struct Throwing {
    functions: TiVec<GlobalId, bool>,
    through_pointers: bool,
}

impl Throwing {
    pub fn of(program: &Linked, addressed: &[GlobalId], catchers: &Catchers) -> Self {
        // `None` stands for the calls through pointers.
        let mut callers: FxHashMap<Option<GlobalId>, Vec<Option<GlobalId>>> = FxHashMap::default();
        let mut pending = Vec::from_iter(catchers.are_any.then_some(None));
        for (id, global) in program
            .globals
            .iter_enumerated()
            .filter(|&(id, _)| program.file_of(id).role != Role::Models)
        {
            let Some(body) = global.body() else {
                let is_unseen = global.variable().is_none() && may_throw_unseen(program, id);
                pending.extend(
                    (*global.name == *UNWIND || catchers.are_any && is_unseen).then_some(Some(id)),
                );
                continue;
            };
            let resumes = body.instructions().any(|it| matches!(it.op, Op::Resume));
            for block in &body.blocks {
                let mut calls: Vec<_> =
                    block.instructions.iter().filter(|it| matches!(it.op, Op::Call(_))).collect();
                if !resumes
                    && matches!(block.instructions.last(), Some(Instruction { op: Op::Unwind, .. }))
                {
                    calls.pop();
                }
                for call in calls.into_iter().filter(|it| !is_promised_not_to(program, it)) {
                    callers.entry(call.callee()).or_default().push(Some(id));
                }
            }
        }
        for &id in addressed {
            callers.entry(Some(id)).or_default().push(None);
        }
        let mut throwing =
            Self { functions: vec![false; program.globals.len()].into(), through_pointers: false };
        while let Some(callee) = pending.pop() {
            *callee.map_or(&mut throwing.through_pointers, |id| &mut throwing.functions[id]) = true;
            pending.extend(callers.remove(&callee).unwrap_or_default());
        }
        throwing
    }

    /// If it has a body, its last result then tells whether it has thrown.
    pub fn may_throw(&self, function: GlobalId) -> bool {
        self.functions[function]
    }

    pub fn call_may_throw(&self, program: &Linked, call: &Instruction) -> bool {
        matches!(call.op, Op::Call(_))
            && !is_promised_not_to(program, call)
            && call.callee().map_or(self.through_pointers, |id| self.functions[id])
    }
}

/// C makes that promise of every call, though an exception passes through its frames.
fn is_promised_not_to(program: &Linked, call: &Instruction) -> bool {
    let file = program.file_of(call.owner);
    file.role == Role::Models
        || file.is_cxx && matches!(&call.op, Op::Call(call) if call.attributes.never_throws)
}

/// For a function whose body is missing or not understood.
fn may_throw_unseen(program: &Linked, id: GlobalId) -> bool {
    let global = &program.globals[id];
    let name = base::names::plain(&global.name);
    let is_known = Signature::of(name).is_some()
        || Parts::exports(name)
        || BuiltIn::named(name).is_some()
        || is_input(name)
        || name.starts_with("__farreach_");
    let never_throws = global.function().is_some_and(|it| it.attributes.never_throws);
    CALL_BACK.split(' ').any(|it| it == name) || !never_throws && (global.is_defined() || !is_known)
}
