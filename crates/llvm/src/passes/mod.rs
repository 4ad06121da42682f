//! Gets a body ready for the lowering. Without this, an iterator would be an object in memory that calls
//! change, and a range loop would have no counter to summarise.

mod catchers;
mod effects;
mod flow;
mod inlining;
mod lives;
mod order;
mod policy;
mod promotion;
mod references;
mod sanitizers;
mod signs;
mod spinning;
mod throwing;
mod tidy;
mod unwinding;

pub use catchers::Catchers;
pub use policy::Policy;
pub use signs::{Signedness, is_usually_signed, signs};
pub use throwing::Throwing;

use crate::ir::{Body, GlobalId, Instruction, Linkage, Op};
use crate::link::{Linked, Role};
use module::Construct;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct Preparer<'a> {
    program: &'a Linked,
    pub throwing: Throwing,
    pub catchers: Catchers,
    policy: Policy,
    effects: effects::Effects,
    /// `None` while it is being prepared.
    bodies: FxHashMap<GlobalId, Option<Rc<Body>>>,
    depth: usize,
}

/// A callee of at most so many instructions is inlined, into a caller of at most so many.
const SMALL: usize = 48;
const LARGEST_CALLER: usize = 20_000;
/// No callee is looked at that is longer as Clang wrote it, or that lies deeper.
const LONGEST_AS_WRITTEN: usize = 250;
const DEEPEST: usize = 40;

pub fn is_set_jump(name: &str) -> bool {
    ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp"].contains(&name)
}

impl<'a> Preparer<'a> {
    pub fn new(
        program: &'a Linked,
        used: &[GlobalId],
        addressed: &[GlobalId],
        policy: Policy,
    ) -> Self {
        let catchers = Catchers::of(program, used);
        let throwing = Throwing::of(program, addressed, &catchers);
        Self {
            program,
            throwing,
            catchers,
            policy,
            effects: Default::default(),
            bodies: Default::default(),
            depth: 0,
        }
    }

    /// `None` for a function without a body that is understood.
    pub fn body(&mut self, id: GlobalId) -> Option<Rc<Body>> {
        if let Some(known) = self.bodies.get(&id) {
            return known.clone();
        }
        self.bodies.insert(id, None);
        let program = self.program;
        let mut body = program.globals[id].body()?.clone();
        let is_library = program.is_library(id);
        sanitizers::find_checks(&mut body, program);
        tidy::tidy(&mut body);
        if self.policy.doubts_compiler && !is_library {
            order::doubt_orders(&mut body, id, program, &mut self.effects);
        } else {
            let is_of_compiler = |it: &Instruction| matches!(&it.op, Op::Doubt(what) if what.construct() == Some(&Construct::Compiler));
            body.blocks
                .iter_mut()
                .for_each(|block| block.instructions.retain(|it| !is_of_compiler(it)));
        }
        if !is_library {
            lives::mark_lives(&mut body, program);
            references::check_bindings(&mut body, program.globals[id].function()?);
        }
        unwinding::spell_out(&mut body, id, program, &self.throwing, &self.catchers);
        tidy::tidy(&mut body);
        // A `longjmp` comes back by no edge, and finds what is in memory.
        if !self.calls(&body, is_set_jump) {
            self.inline_callees(&mut body, is_library);
            while promotion::promote(&mut body, &self.policy)
                | flow::forward(&mut body, &self.policy, is_library)
            {
                tidy::tidy(&mut body);
            }
        }
        if !is_library && program.file_of(id).is_cxx {
            spinning::doubt_idle_loops(&mut body);
        }
        let body = Rc::new(body);
        self.bodies.insert(id, Some(body.clone()));
        Some(body)
    }

    pub fn was_inlined(&self, id: GlobalId) -> bool {
        self.bodies.contains_key(&id)
    }

    fn calls(&self, body: &Body, is_meant: impl Fn(&str) -> bool) -> bool {
        body.instructions()
            .filter_map(Instruction::callee)
            .any(|id| is_meant(&self.program.globals[id].name))
    }

    fn inline_callees(&mut self, body: &mut Body, is_library: bool) {
        let mut size = body.size();
        self.depth += 1;
        inlining::inline(body, &mut |call| {
            let callee =
                self.inlined_body(call.callee()?, is_library).filter(|_| size < LARGEST_CALLER)?;
            size += callee.size();
            Some(callee)
        });
        self.depth -= 1;
        tidy::tidy(body);
    }

    fn inlined_body(&mut self, id: GlobalId, into_library: bool) -> Option<Rc<Body>> {
        let (program, global) = (self.program, &self.program.globals[id]);
        let is_meant_for_it = if program.is_library(id) {
            program.file_of(id).role != Role::Models
        } else {
            // All faults within the library are reported at its call, and so it holds no code of the user's.
            let is_lambda = global.linkage == Linkage::Internal && global.name.starts_with("_ZZ");
            !into_library
                && (global.linkage == Linkage::Shared || is_lambda)
                && !self.policy.keeps_frames
        };
        let is_candidate = is_meant_for_it
            && self.depth < DEEPEST
            && !self.policy.watched.contains(&id)
            && !global.function()?.is_variadic
            && global.body()?.size() <= LONGEST_AS_WRITTEN;
        let body = if is_candidate { self.body(id)? } else { return None };
        let needs_frame = self
            .calls(&body, |name| is_set_jump(name) || name.starts_with("llvm.frameaddress"))
            || body
                .instructions()
                .any(|it| matches!(it.op, Op::Alloca(_)) && !it.operands.is_empty());
        (body.size() <= SMALL && !needs_frame && !body.has_loop()).then_some(body)
    }
}
