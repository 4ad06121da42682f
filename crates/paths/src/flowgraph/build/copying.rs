//! Copies of functions: one for each call while the budget lasts, and then one for all. Each copy has
//! its own sources and sites, so that calls merge neither inputs nor objects.

use super::Builder;
use super::builder::Context;
use super::unwinding::{Start, Unwinding};
use crate::flowgraph::abandoned::Abandoned;
use crate::flowgraph::{Function, Instruction, Step};
use base::Budget;
use module::{
    Access, Call, Cell, Compare, Emitter, Expr, FunctionId, MemoryOp, Module, NodeId, OBJECT,
    Point, Pointer, SiteId, SiteKind, SourceId, VarId,
};
use rustc_hash::FxHashMap;

/// No flowgraph starts with more nodes.
const MOST_NODES: usize = 3_000_000;

struct Copier<'b, 'a> {
    out: &'b mut Builder<'a>,
    /// One for each of the flowgraph's functions.
    copies: Vec<Copy>,
    first: FxHashMap<FunctionId, FunctionId>,
    /// How many nodes of syntax may still be copied.
    allowance: isize,
    /// The current copy's sources and sites, by the module's.
    sources: FxHashMap<SourceId, SourceId>,
    sites: FxHashMap<SiteId, SiteId>,
    is_first_copy: bool,
    /// `None` where `longjmp` is not followed.
    unwinding: Option<Unwinding>,
}

#[derive(Clone, Copy)]
struct Copy {
    of: FunctionId,
    caller: Option<FunctionId>,
    /// The numbers of its first variable and its first node.
    variables: usize,
    nodes: usize,
}

impl Copy {
    fn start(self) -> Start {
        Start { variables: self.variables, nodes: self.nodes }
    }
}

pub fn copy_all(out: &mut Builder, copy_budget: usize, budget: &Budget) -> Result<(), Abandoned> {
    make_statics(out);
    let unwinding = Unwinding::plan(out);
    let (variables, nodes) = (out.copy_variables(Module::START), out.reserve_nodes(Module::START));
    out.goto(NodeId::new(nodes));
    let mut copier = Copier {
        unwinding,
        out,
        copies: Vec::new(),
        first: FxHashMap::default(),
        allowance: isize::try_from(copy_budget).unwrap_or(isize::MAX),
        sources: FxHashMap::default(),
        sites: FxHashMap::default(),
        is_first_copy: true,
    };
    copier.fill(Copy { of: Module::START, caller: None, variables, nodes }, None);
    let mut filled = 0;
    while let Some(&copy) = copier.copies.get(filled) {
        Abandoned::unless_within(budget)?;
        if copier.out.program.nodes.len() > MOST_NODES {
            return Err(Abandoned::TooLarge);
        }
        let id = FunctionId::new(filled);
        copier.is_first_copy = copier.first[&copy.of] == id;
        copier.fill(copy, Some(id));
        filled += 1;
    }
    Ok(())
}

/// The numbers of an image are put in once it is known which of them the program can read.
fn make_statics(out: &mut Builder) {
    let module = out.module;
    let images = module
        .site_ids()
        .zip(&module.sites)
        .filter_map(|(site, it)| Some((site, it.image.as_ref()?)));
    for (site, image) in images.clone() {
        let object = out.variable(&module.site(site).name, OBJECT);
        let zeroed = out.module.site(site).kind != SiteKind::External;
        out.memory(MemoryOp::Allocate {
            object,
            site,
            bytes: Expr::Const(image.size.into()),
            zeroed,
        });
    }
    for (site, image) in images {
        for relocation in &image.relocations {
            let at = Pointer::to(site).plus(i128::from(relocation.at));
            let parts = vec![Expr::Const(relocation.object), Expr::Const(relocation.offset)];
            out.memory(MemoryOp::Store {
                access: Access::plain(at, Cell::Pointer),
                parts,
                initialises: true,
            });
        }
    }
}

impl Copier<'_, '_> {
    fn fill(&mut self, copy: Copy, owner: Option<FunctionId>) {
        self.sources.clear();
        self.sites.clear();
        let module = self.out.module;
        let function = &module[copy.of];
        let is_for_proofs = function.nodes_for_proofs();
        for node in function.node_ids().filter(|node| is_for_proofs[node.index()]) {
            self.out.context = Context { point: Point { function: copy.of, node }, owner };
            self.out.move_to(NodeId::new(copy.nodes + node.index()));
            match function[node].step.shifted(copy.variables, copy.nodes) {
                module::Step::Do(instruction, next) => {
                    self.instruction(instruction, copy);
                    self.out.goto(next);
                }
                module::Step::Branch(condition, then, otherwise) => {
                    self.out.finish(Step::Branch(condition, then, otherwise));
                }
                module::Step::Return => self.out.finish(owner.map_or(Step::Halt, Step::Return)),
                module::Step::Halt => self.out.halt(),
                module::Step::Escape(escape) => {
                    self.out.may_escape_anywhere = true;
                    self.out.finish(Step::Escape(escape.what));
                }
            }
        }
    }

    fn instruction(&mut self, instruction: module::Instruction, copy: Copy) {
        use module::Instruction::*;
        match instruction {
            Skip => {}
            Start => self.out.emit(Instruction::Start),
            Target(target) => self.out.emit(Instruction::Target(target)),
            Assign(variable, value) => self.out.assign(variable, value),
            Input(variable, source) => {
                let source = self.source(source);
                self.out.emit(Instruction::Input(variable, source));
            }
            IsUnusual(variable) => {
                let is_unusual = self.out.is_unusual();
                self.out.assign(variable, is_unusual);
            }
            IsRun { to, .. } => self.out.assign(to, 0),
            Require(holds, kind) => self.out.require_unchecked(holds, kind),
            Unmodelled { writes, what, essential } => {
                self.out.emit(Instruction::Unmodelled { writes, what, essential });
            }
            Call(callee, call) => self.call(callee, *call, copy),
            CallThrough { object, table, call, was_found } => {
                let done = self.out.node();
                let module = self.out.module;
                for &(site, callee) in &module[table] {
                    let next = self.out.when(object.clone().is(Compare::Equal, site));
                    self.call(callee, (*call).clone(), copy);
                    self.out.assign(was_found, 1);
                    self.out.goto(done);
                    self.out.move_to(next);
                }
                self.out.assign(was_found, 0);
                self.out.enter(done);
            }
            Foreign(call) => {
                self.out.escapes.push(self.out.context.point);
                let after = self.out.dead_end();
                self.out.finish(Step::Escape(call.what));
                self.out.move_to(after);
            }
            Memory(operation) => self.memory(*operation),
            Copy(copy) => self.out.spell_copy(&copy),
            Fill(fill) => self.out.spell_fill(&fill),
            Apart(runs) => self.out.spell_apart(&runs),
            PointerTo { to, number, origin } => {
                self.out.spell_pointer_to(to, number, origin.as_deref())
            }
            SetJump { result, buffer, bytes } => {
                self.out.spell_set_jump(result, (*buffer).clone(), bytes);
                match &self.unwinding {
                    Some(unwinding) => unwinding.mark(self.out, *buffer),
                    None => self.out.stop_proofs_if(Expr::Const(1), "a second return of `setjmp`"),
                }
            }
            LongJump { buffer, value } => match &self.unwinding {
                Some(unwinding) => unwinding.jump(self.out, *buffer, value, copy.start()),
                None => self.out.escape("`longjmp`"),
            },
        }
    }

    fn memory(&mut self, mut operation: MemoryOp) {
        if let MemoryOp::Allocate { site, .. }
        | MemoryOp::Renew { site, .. }
        | MemoryOp::Revive { site, .. } = &mut operation
            && !self.is_first_copy
        {
            *site = *self.sites.entry(*site).or_insert_with(|| {
                self.out.sites.push(self.out.module.site(*site).clone());
                SiteId::new(self.out.sites.len())
            });
        }
        if let (MemoryOp::AddressOf(_, pointer), Some(numbered)) = (&operation, self.out.numbered) {
            self.out.assign(numbered, pointer.object.clone());
        }
        self.out.memory(operation);
    }

    fn source(&mut self, source: SourceId) -> SourceId {
        if self.is_first_copy {
            return source;
        }
        let copy = || self.out.source(self.out.module[source].clone(), Some(source));
        *self.sources.entry(source).or_insert_with(copy)
    }

    fn call(&mut self, callee: FunctionId, Call { arguments, results }: Call, caller: Copy) {
        let function = self.copy_for_call(callee);
        self.out.emit(Instruction::Call { function, arguments, results });
        if let Some(unwinding) = &self.unwinding {
            unwinding.after_call(self.out, callee, caller.start());
        }
    }

    fn copy_for_call(&mut self, callee: FunctionId) -> FunctionId {
        let caller = self.out.context.owner;
        let mut callers = std::iter::successors(caller, |id| self.copies[id.index()].caller);
        if let Some(recursive) = callers.find(|id| self.copies[id.index()].of == callee) {
            return recursive;
        } else if let (Some(&shared), ..=0) = (self.first.get(&callee), self.allowance) {
            return shared;
        }
        let id = FunctionId::new(self.copies.len());
        let module = self.out.module;
        let declared = &module[callee];
        self.out.context.owner = Some(id);
        let (variables, nodes) = (self.out.copy_variables(callee), self.out.reserve_nodes(callee));
        self.out.context.owner = caller;
        let copied =
            |own: &[VarId]| own.iter().map(|it| VarId::new(variables + it.index())).collect();
        self.out.program.functions.push(Function {
            name: declared.name.clone(),
            entry: NodeId::new(nodes),
            parameters: copied(&declared.parameters),
            results: copied(&declared.results),
        });
        self.copies.push(Copy { of: callee, caller, variables, nodes });
        self.first.entry(callee).or_insert(id);
        self.allowance -= declared.weight as isize;
        id
    }
}
