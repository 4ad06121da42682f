//! The C program as it is: each function lowered once, calls as calls, loads and stores on pointers,
//! and static data as images of bytes. Making it takes linear time, and no analysis of the whole.
//!
//! Runs execute it, the abstract interpreter interprets it abstractly, and flowgraphs are built from it.

mod assumptions;
mod call_graph;
mod cases;
mod cause;
mod checks;

mod editor;
mod emitter;
mod expr;
mod following;
mod function;
mod hazards;
mod image;
mod indices;
mod input;
mod instruction;
mod interface;
mod interrupts;
mod layout;
mod liveness;
mod memory;
mod objects;
mod operands;
mod preceding;
mod relaxing;
mod sequence;
mod source;
mod stack;
mod text;
mod tidy;
mod undefined;
mod verifier;
mod widening;

pub use assumptions::{Assumption, Assumptions};
pub use call_graph::CallGraph;
pub use cases::Case;
pub use cause::{Cause, Construct};
pub use emitter::Emitter;
pub use expr::{Arith, Compare, Expr, Overflow};
pub use function::{Escape, Function, Node, Point, Step, Variable};
pub use hazards::{Hazard, Sequel};
pub use image::{Content, Image, Relocation};
pub use indices::{
    FileId, FunctionId, NodeId, SiteId, SiteSet, SourceId, TableId, TargetId, VarId,
};
pub use input::{Fill, Input, Text};
pub use instruction::{Call, Copying, Filling, Foreign, Instruction, Overlap};
pub use interface::{
    ArrayForm, Container, ContainerKind, Extent, FUZZER_ENTRY, Field, InputArray, Interface, Link,
    Parameter, ParameterShape, Sharing, Source, SourceKind, Stub, StubBehaviour, ValueType,
};
pub use layout::{Layout, Part, Parts};
pub use liveness::Liveness;
pub use memory::*;
pub use relaxing::Overflowing;
pub use sequence::Sequence;
pub use source::{SourceFile, Span, Target, TargetKind, place_of, text_of};
pub use text::SyntaxError;
pub use undefined::Undefined;
pub use verifier::{Flaw, Rule};

use base::indexed;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Default)]
pub struct Module {
    /// The first is [`Module::START`].
    pub functions: Vec<Function>,
    /// Numbered from one.
    pub sites: Vec<Site>,
    pub tables: Vec<Table>,
    pub sources: Vec<Source>,
    pub targets: Vec<Target>,
    pub files: Vec<SourceFile>,
    pub interface: Interface,
    pub assumptions: Assumptions,
    /// The functions that nothing calls, and that may be interrupts'.
    pub handlers: Vec<Handler>,
    /// The function that runs the handlers which are known to be interrupts'.
    pub interrupt: Option<FunctionId>,
    /// The kinds of undefined behaviour that are targets.
    pub checks: Vec<Undefined>,
    pub check_targets: FxHashMap<Hazard, TargetId>,
    /// The hazards after which this module spells out how an execution goes on.
    pub relaxed: FxHashSet<Hazard>,
    /// The targets with code in a function that was not lowered, since nothing is seen to call it.
    pub unlowered_targets: Vec<TargetId>,
}

/// The functions that a call through a pointer of one type may mean, each with its site.
pub type Table = Vec<(SiteId, FunctionId)>;

indexed!(Module, FunctionId, functions, Function);
indexed!(Module, SourceId, sources, Source);
indexed!(Module, TableId, tables, Table);
indexed!(Module, TargetId, targets, Target);
indexed!(Module, FileId, files, SourceFile);

impl Module {
    /// The code that makes the entry's arguments, and calls it.
    pub const START: FunctionId = FunctionId::new(0);

    pub fn function_ids(&self) -> impl DoubleEndedIterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId::new)
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        let points_of = |function: FunctionId| {
            self[function].node_ids().map(move |node| Point { function, node })
        };
        self.function_ids().flat_map(points_of)
    }

    #[inline]
    pub fn step(&self, Point { function, node }: Point) -> &Step {
        &self[function][node].step
    }

    pub fn source_ids(&self) -> impl Iterator<Item = SourceId> + use<> {
        (0..self.sources.len()).map(SourceId::new)
    }

    pub fn target_ids(&self) -> impl Iterator<Item = TargetId> + use<> {
        (0..self.targets.len()).map(TargetId::new)
    }

    pub fn assumes(&self, assumption: Assumption) -> bool {
        self.assumptions.has(assumption)
    }

    /// Whether a function without a body may keep an address, and write through it later.
    pub fn stubs_keep_addresses(&self) -> bool {
        !self.assumes(Assumption::ClosedWorld) || !self.assumes(Assumption::Stubs)
    }

    #[inline]
    pub fn site(&self, site: SiteId) -> &Site {
        &self.sites[site.index() - 1]
    }

    pub fn site_mut(&mut self, site: SiteId) -> &mut Site {
        &mut self.sites[site.index() - 1]
    }

    pub fn site_ids(&self) -> impl DoubleEndedIterator<Item = SiteId> + Clone + use<> {
        SiteId::all(self.sites.len())
    }

    /// The object of fixed addresses, if the program has any.
    pub fn device(&self) -> Option<i64> {
        self.site_ids().find(|&site| self.site(site).kind == SiteKind::Device).map(SiteId::object)
    }

    pub fn node_count(&self) -> usize {
        self.functions.iter().map(|function| function.nodes.len()).sum()
    }

    /// Without the models that only runs follow.
    pub fn nodes_for_proofs(&self) -> usize {
        let mut is_called = vec![false; self.functions.len()];
        let mut pending: Vec<_> =
            self.function_ids().filter(|&id| self[id].called_from.is_none()).collect();
        let mut count = 0;
        while let Some(function) = pending.pop() {
            if std::mem::replace(&mut is_called[function.index()], true) {
                continue;
            }
            for (node, _) in self[function]
                .node_ids()
                .zip(self[function].nodes_for_proofs())
                .filter(|(_, is_reached)| *is_reached)
            {
                count += 1;
                if let Some(&Instruction::Call(callee, _)) = self[function][node].step.instruction()
                {
                    pending.push(callee);
                }
            }
        }
        count
    }

    /// Where the user sees a node: for one in a library model, at the call.
    pub fn span_of(&self, Point { function, node }: Point) -> Span {
        self[function].called_from.unwrap_or(self[function][node].span)
    }

    /// The target that this kind of undefined behaviour is at this place, if it is one.
    pub fn check_target(&self, span: Span, kind: Undefined) -> Option<TargetId> {
        self.check_targets.get(&Hazard::new(span, kind)).copied()
    }

    /// Whether the targets are branches, so that a test runs to its end.
    pub fn is_for_coverage(&self) -> bool {
        self.targets.iter().any(|target| target.kind == TargetKind::Branch)
    }

    /// Drops the other targets, and numbers these anew.
    pub fn keep_targets(&mut self, is_kept: &[bool]) {
        let mut numbers = Vec::new();
        for (target, &is_kept) in std::mem::take(&mut self.targets).into_iter().zip(is_kept) {
            numbers.push(is_kept.then(|| TargetId::new(self.targets.len())));
            if is_kept {
                self.targets.push(target);
            }
        }
        let renumber = |target: &mut TargetId| match numbers[target.index()] {
            Some(number) => {
                *target = number;
                true
            }
            None => false,
        };
        self.check_targets.retain(|_, target| renumber(target));
        self.unlowered_targets.retain_mut(renumber);
        for site in &mut self.sites {
            site.call_target = site.call_target.and_then(|target| numbers[target.index()]);
        }
        for node in self.functions.iter_mut().flat_map(|function| &mut function.nodes) {
            match &mut node.step {
                Step::Escape(escape) => escape.targets.retain_mut(renumber),
                Step::Do(instruction, _) => {
                    if let Instruction::Target(target) = instruction
                        && !renumber(target)
                    {
                        *instruction = Instruction::Skip;
                    } else if let Instruction::Foreign(call) = instruction {
                        call.target = call.target.and_then(|target| numbers[target.index()]);
                    }
                }
                Step::Branch(..) | Step::Return | Step::Halt => {}
            }
        }
    }

    /// The source text of a span, on one line.
    pub fn text(&self, span: Span) -> Option<String> {
        text_of(&self.files, span)
    }

    pub fn place(&self, span: Span) -> String {
        place_of(&self.files, span)
    }
}
