//! Which operands of an instruction are objects. As a constant, an object looks like any other number.

use super::{Call, Cell, Expr, Function, FunctionId, Instruction, MemoryOp, Module, OBJECT};

impl Instruction {
    /// `function` is the one that it stands in.
    pub fn objects<'i>(&'i self, function: &Function, module: &Module) -> Vec<&'i Expr> {
        match self {
            Self::Assign(to, value) if function[*to].ty == OBJECT => vec![value],
            Self::Call(callee, call) => passed_objects(call, *callee, module),
            Self::CallThrough { object, table, call, .. } => {
                // All the functions of a table take the same.
                let callee = module[*table].first();
                let passed = callee.map(|(_, callee)| passed_objects(call, *callee, module));
                passed.into_iter().flatten().chain([object]).collect()
            }
            Self::Foreign(call) => call.objects.iter().collect(),
            Self::Memory(operation) => operation.objects(),
            Self::Copy(copy) => vec![&copy.to.object, &copy.from.object],
            Self::Fill(fill) => vec![&fill.to.object],
            Self::Apart(runs) => runs.iter().map(|(start, _)| &start.object).collect(),
            Self::PointerTo { origin, .. } => origin.iter().map(|it| &it.object).collect(),
            Self::SetJump { buffer, .. } | Self::LongJump { buffer, .. } => vec![&buffer.object],
            Self::Skip
            | Self::Start
            | Self::Target(_)
            | Self::Assign(..)
            | Self::Input(..)
            | Self::IsUnusual(_)
            | Self::IsRun { .. }
            | Self::Require(..)
            | Self::Unmodelled { .. } => Vec::new(),
        }
    }
}

fn passed_objects<'c>(call: &'c Call, callee: FunctionId, module: &Module) -> Vec<&'c Expr> {
    let callee = &module[callee];
    let passed = callee.parameters.iter().zip(&call.arguments);
    passed.filter(|(to, _)| callee[**to].ty == OBJECT).map(|(_, argument)| argument).collect()
}

impl MemoryOp {
    fn objects(&self) -> Vec<&Expr> {
        match self {
            Self::Store { access, parts, .. } if access.cell == Cell::Pointer => {
                vec![&access.pointer.object, &parts[0]]
            }
            Self::Load(_, access) | Self::Store { access, .. } | Self::Shape(access, _) => {
                vec![&access.pointer.object]
            }
            Self::Release { pointer, .. }
            | Self::TestNull(pointer)
            | Self::Stream(pointer)
            | Self::AddressOf(_, pointer)
            | Self::IsWritten(_, pointer, _)
            | Self::IsAligned(_, pointer, _) => vec![&pointer.object],
            Self::Move { to, from } => vec![to, &from.object],
            Self::Touch(touch) => vec![&touch.start.object],
            Self::Equate(_, a, b) | Self::Distance(_, a, b) => vec![&a.object, &b.object],
            Self::SizeOf(_, object)
            | Self::IsMismatched(_, object, _)
            | Self::Measure(object)
            | Self::Effect(_, object, _)
            | Self::Volatile(object)
            | Self::Miscall(object, ..)
            | Self::Identify(object) => vec![object],
            Self::Allocate { .. }
            | Self::Renew { .. }
            | Self::Revive { .. }
            | Self::Window { .. }
            | Self::Uninitialised(_)
            | Self::IsLost(..)
            | Self::Locate(_) => Vec::new(),
        }
    }
}
