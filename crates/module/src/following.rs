//! Which targets may come after a hazard, or after a construct that is not modelled.
//!
//! The execution goes on in the construct's function, and returns to its callers; whatever is called
//! on the way returns only to its call. Any function whose address is taken may be called later, and so
//! may an interrupt's handlers. After an [`Escape`](super::Escape), any target may come. That also holds
//! where control runs off the end of the code, as after `__builtin_unreachable`.

use super::{CallGraph, Function, FunctionId, Instruction, Module, Point, Step, TargetId};
use rustc_hash::FxHashSet;

struct Search<'a> {
    module: &'a Module,
    calls: CallGraph,
    seen: FxHashSet<Point>,
    pending: Vec<Point>,
    returned_from: FxHashSet<FunctionId>,
    has_returned_through_pointer: bool,
    has_called_unseen: bool,
    has_escaped: bool,
    follows: Vec<bool>,
    news: Vec<TargetId>,
}

impl Module {
    /// For each target, whether it may be reached at one of `points` or later.
    pub fn targets_following(&self, points: &[Point]) -> Vec<bool> {
        let mut search = Search::new(self);
        points.iter().for_each(|&point| search.start_at(point));
        search.go_on();
        search.follows
    }

    /// For each target, the first of `points` that it may come after.
    pub fn first_before_each_target(&self, points: &[Point]) -> Vec<Option<Point>> {
        let mut firsts = vec![None; self.targets.len()];
        if points.is_empty() {
            return firsts;
        }
        let mut search = Search::new(self);
        for &point in points {
            search.start_at(point);
            for target in search.go_on() {
                firsts[target.index()] = Some(point);
            }
        }
        firsts
    }

    /// The nodes that an execution may come to from one of `points`.
    pub fn points_following(&self, points: &[Point]) -> FxHashSet<Point> {
        let mut search = Search::new(self);
        points.iter().for_each(|&point| search.start_at(point));
        search.go_on();
        search.seen
    }

    /// The targets that the node itself may reach.
    pub fn targets_at(&self, point: Point) -> Vec<TargetId> {
        match &self[point.function][point.node].step {
            Step::Do(Instruction::Target(target), _) => vec![*target],
            Step::Do(Instruction::Foreign(call), _) => Vec::from_iter(call.target),
            Step::Do(instruction, _) => {
                let span = self.span_of(point);
                let kinds = instruction.hazards().into_iter();
                kinds.filter_map(|kind| self.check_target(span, kind)).collect()
            }
            Step::Escape(escape) => escape.targets.clone(),
            Step::Branch(..) | Step::Return | Step::Halt => Vec::new(),
        }
    }
}

impl<'a> Search<'a> {
    fn new(module: &'a Module) -> Self {
        Self {
            module,
            calls: CallGraph::of(module),
            seen: FxHashSet::default(),
            pending: Vec::new(),
            returned_from: FxHashSet::default(),
            has_returned_through_pointer: false,
            has_called_unseen: false,
            has_escaped: false,
            follows: vec![false; module.targets.len()],
            news: Vec::new(),
        }
    }

    fn start_at(&mut self, point: Point) {
        self.pending.push(point);
        self.return_from(point.function);
        self.call_unseen();
        if self.module.step(point).runs_off() {
            self.escape();
        }
    }

    fn escape(&mut self) {
        if std::mem::replace(&mut self.has_escaped, true) {
            return;
        }
        self.pending.extend(self.module.points());
        for target in self.module.target_ids() {
            self.reach(target);
        }
    }

    /// Passes all that is pending, and gives the targets that it is the first to come to.
    fn go_on(&mut self) -> Vec<TargetId> {
        while let Some(point) = self.pending.pop() {
            if self.seen.insert(point) {
                self.pass(point);
            }
        }
        std::mem::take(&mut self.news)
    }

    fn reach(&mut self, target: TargetId) {
        if !std::mem::replace(&mut self.follows[target.index()], true) {
            self.news.push(target);
        }
    }

    fn pass(&mut self, point: Point) {
        let (Point { function, node }, module) = (point, self.module);
        for target in module.targets_at(point) {
            self.reach(target);
        }
        let step = &module[function][node].step;
        self.pending.extend(step.successors().map(|node| Point { function, node }));
        match step {
            Step::Do(Instruction::Call(callee, _), _) => self.enter(*callee),
            Step::Escape(_) => self.escape(),
            Step::Do(..) | Step::Branch(..) | Step::Return | Step::Halt => {}
        }
    }

    fn enter(&mut self, function: FunctionId) {
        self.pending.push(Point { function, node: Function::ENTRY });
    }

    /// This covers the tables too, and each place that a `longjmp` may come back to.
    fn call_unseen(&mut self) {
        if std::mem::replace(&mut self.has_called_unseen, true) {
            return;
        }
        if let Some(handlers) = self.module.interrupt {
            self.enter(handlers);
        }
        for site in &self.module.sites {
            if let Some(function) = site.function {
                self.enter(function);
            }
            if let Some(target) = site.call_target {
                self.reach(target);
            }
        }
        for function in self.module.function_ids() {
            for (node, instruction) in self.module[function].instructions() {
                if let Instruction::SetJump { .. } = instruction {
                    self.pending.push(Point { function, node });
                    self.return_from(function);
                }
            }
        }
    }

    fn return_from(&mut self, function: FunctionId) {
        let mut returning = vec![function];
        while let Some(function) = returning.pop() {
            if !self.returned_from.insert(function) {
                continue;
            }
            let mut calls = self.calls.calls_of(function).to_vec();
            if self.calls.is_addressed(function)
                && !std::mem::replace(&mut self.has_returned_through_pointer, true)
            {
                calls.extend(self.calls_through_pointers());
            }
            for Point { function, node } in calls {
                let after = self.module[function][node].step.successors();
                self.pending.extend(after.map(|node| Point { function, node }));
                returning.push(function);
            }
        }
    }

    fn calls_through_pointers(&self) -> Vec<Point> {
        let mut calls = Vec::new();
        for function in self.module.function_ids() {
            for (node, instruction) in self.module[function].instructions() {
                if instruction.may_call_unseen() {
                    calls.push(Point { function, node });
                }
            }
        }
        calls
    }
}
