//! The start and the end of a function under construction.

use crate::builder::{Builder, FunctionState, Level};
use crate::criteria::Criteria;
use module::{Call, Emitter, Function, FunctionId, Instruction, Module, NodeId, Step, Undefined};

/// The first node of [`Module::START`] after the prologue.
const AFTER_PROLOGUE: NodeId = NodeId::new(1);

impl Builder {
    /// Starts a module, at the code that is to call its entry.
    pub fn new(module: Module, criteria: Criteria) -> Self {
        let mut out = Self { module, criteria, prologue: Function::ENTRY, ..Self::default() };
        out.owner = out.add_function("");
        out.cursor = out.node();
        out
    }

    /// Leads from the prologue to the code that calls the entry.
    pub fn finish_start(&mut self) {
        self.owner = Module::START;
        self.called_from = None;
        self.current = FunctionState::default();
        self.function_name = self.module.interface.entry.clone();
        self.cursor = self.prologue;
        self.goto(AFTER_PROLOGUE);
        self.finish_function();
    }

    /// Whatever is emitted between functions, as to learn a type, goes where nothing leads.
    pub fn leave_function(&mut self) {
        self.owner = Module::START;
        self.cursor = self.node();
    }

    /// A function of no parameters that the source does not have. It returns until it is filled.
    pub fn own_function(&mut self, name: &str) -> FunctionId {
        let id = self.add_function(name);
        self.module[id].nodes[0].step = Step::Return;
        id
    }

    pub fn call_own_function(&mut self, id: FunctionId) {
        self.emit(Instruction::Call(
            id,
            Box::new(Call { arguments: Vec::new(), results: Vec::new() }),
        ));
    }

    /// Tidies the current function. Where undefined behaviour is checked, each escape becomes a target.
    pub fn finish_function(&mut self) {
        let module = &mut self.module;
        let function = &mut module.functions[self.owner.index()];
        function.put_in_order();
        function.drop_idle_assignments(&module.sources, module.checks.contains(&Undefined::Leak));
        if self.current.level == Level::Runs {
            return;
        }
        for node in self.function().node_ids() {
            let span = self.function()[node].span;
            let has_no_targets = self.module.targets.is_empty();
            let Step::Escape(escape) = &self.function()[node].step else { continue };
            // A pervasive one holds up every target, so one is enough.
            if (has_no_targets || !escape.is_pervasive)
                && let Some(own) = self.target_for_unmodelled_code(span)
                && let Step::Escape(escape) = &mut self.function()[node].step
            {
                escape.targets.push(own);
            }
        }
    }
}
