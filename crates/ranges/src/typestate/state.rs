//! An abstract state within one function, and the meaning of expressions in it.

use super::cells::{CellId, Cells};
use super::value::Value;
use base::numbers::IntType;
use module::{Arith, Expr, Function, Instruction, MemoryOp, NodeId, OBJECT, Overflow, VarId};

/// The oldest are evicted first.
const MOST_DEFINITIONS: usize = 8;
/// A watched cell tells states apart only within this, so that a counter makes finitely many.
const LARGEST_TOLD_APART: i128 = 6;

#[derive(Clone, Default, PartialEq)]
pub struct State {
    pub variables: Values<VarId>,
    pub cells: Values<CellId>,
    /// The variables that still equal what a node has assigned or loaded. A test of one tells of that too.
    definitions: Vec<(VarId, NodeId)>,
}

/// In ascending order. What is not listed may hold anything.
#[derive(Clone, PartialEq)]
pub struct Values<K>(Vec<(K, Value)>);

/// The small values of the watched cells.
pub type Key = Vec<(CellId, i8)>;

/// What gives a state its meaning.
#[derive(Clone, Copy)]
pub struct Scope<'s> {
    pub function: &'s Function,
    pub cells: &'s Cells,
    /// Whether a signed result that does not fit is kept, wrapped or unbounded.
    pub goes_on_after_overflow: bool,
}

impl Scope<'_> {
    fn may_exceed(self, ty: IntType) -> bool {
        self.goes_on_after_overflow
            && ty.signed
            && (IntType::INT.bits..=64).contains(&ty.bits)
            && ty != OBJECT
    }
}

impl<K> Default for Values<K> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Copy + Ord> Values<K> {
    pub fn get(&self, key: K) -> Value {
        self.0.binary_search_by_key(&key, |(own, _)| *own).map_or(Value::ANY, |at| self.0[at].1)
    }

    /// A value that is all of its type is left out.
    pub fn set(&mut self, key: K, value: Value, ty: IntType) {
        let is_known = ty.bits < 100 && !value.includes(Value::of_type(ty));
        match (self.0.binary_search_by_key(&key, |(own, _)| *own), is_known) {
            (Ok(at), true) => self.0[at].1 = value,
            (Ok(at), false) => drop(self.0.remove(at)),
            (Err(at), true) => self.0.insert(at, (key, value)),
            (Err(_), false) => {}
        }
    }

    pub fn retain(&mut self, is_kept: impl Fn(K) -> bool) {
        self.0.retain(|(key, _)| is_kept(*key));
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, Value)> {
        self.0.iter().copied()
    }

    /// It tells whether that has changed anything.
    fn absorb(&mut self, other: &Self, join: fn(Value, Value) -> Value) -> bool {
        let mut has_changed = false;
        self.0.retain_mut(|(key, value)| {
            let joined = join(*value, other.get(*key));
            has_changed |= joined != *value;
            *value = joined;
            joined != Value::ANY
        });
        has_changed
    }
}

impl State {
    pub fn key(&self, watched: &base::IdSet<CellId>) -> Key {
        let small = |(cell, value): (CellId, Value)| {
            let number = value.single().filter(|number| number.abs() <= LARGEST_TOLD_APART)?;
            watched.contains(cell).then_some((cell, number as i8))
        };
        self.cells.iter().filter_map(small).collect()
    }

    /// It tells whether the other adds anything.
    pub fn absorb(&mut self, other: &Self, join: fn(Value, Value) -> Value) -> bool {
        let known = self.definitions.len();
        self.definitions.retain(|definition| other.definitions.contains(definition));
        let has_wider_variable = self.variables.absorb(&other.variables, join);
        let has_wider_cell = self.cells.absorb(&other.cells, join);
        has_wider_variable || has_wider_cell || self.definitions.len() < known
    }

    /// `live` is in ascending order.
    pub fn keep_variables(&mut self, live: &[VarId]) {
        self.variables.retain(|variable| live.binary_search(&variable).is_ok());
        self.definitions.retain(|(variable, _)| live.binary_search(variable).is_ok());
    }

    pub fn assign(&mut self, scope: Scope, variable: VarId, value: Value) {
        self.variables.set(variable, value, scope.function[variable].ty);
        self.definitions.retain(|&(defined, node)| {
            let mut operands = vec![defined];
            if let Some(Instruction::Assign(_, value)) = scope.function[node].step.instruction() {
                value.add_variables(&mut operands);
            }
            !operands.contains(&variable)
        });
    }

    /// The variable has just been given its value by this node, which did not read it.
    pub fn define(&mut self, variable: VarId, node: NodeId) {
        if self.definitions.len() == MOST_DEFINITIONS {
            self.definitions.remove(0);
        }
        self.definitions.push((variable, node));
    }

    /// No variable is known to equal these cells any more.
    pub fn note_writes(&mut self, scope: Scope, is_written: impl Fn(CellId) -> bool) {
        self.definitions.retain(|&(_, node)| !loaded_cell(scope, node).is_some_and(&is_written));
    }

    pub fn value(&self, scope: Scope, expr: &Expr) -> Value {
        match expr {
            &Expr::Const(number) => Value::exactly(number),
            &Expr::Var(variable) if scope.may_exceed(scope.function[variable].ty) => {
                self.variables.get(variable)
            }
            &Expr::Var(variable) => {
                let all = Value::of_type(scope.function[variable].ty);
                self.variables.get(variable).meet(all).unwrap_or(all)
            }
            Expr::Arith(op, ty, overflow, operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.value(scope, operand));
                if scope.may_exceed(*ty)
                    && matches!(overflow, Overflow::Undefined | Overflow::Impossible)
                {
                    let unbounded =
                        Value::arithmetic(*op, IntType::signed(99), Overflow::Undefined, a, b);
                    return if Value::of_type(*ty).includes(unbounded) {
                        unbounded
                    } else {
                        Value::ANY
                    };
                }
                Value::arithmetic(*op, *ty, *overflow, a, b)
            }
            Expr::Compare(_, IntType { bits: 100.., .. }, _) => Value::TRUTH,
            Expr::Compare(relation, _, operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.value(scope, operand));
                let may_hold = Value::satisfying(*relation, a, b).is_some();
                let (opposite, is_swapped) = relation.opposite();
                let (a, b) = if is_swapped { (b, a) } else { (a, b) };
                let may_fail = Value::satisfying(opposite, a, b).is_some();
                Value::between((may_hold && !may_fail).into(), may_hold.into())
            }
            Expr::Cast(ty, operand) => self.value(scope, operand).cast(*ty),
            Expr::Float(op, _) => Value::of_type(op.result()),
        }
    }

    /// Keeps the executions in which the expression has one of these values; `None` if there is none.
    pub fn assume(&mut self, scope: Scope, expr: &Expr, wanted: Value) -> Option<()> {
        let before = self.value(scope, expr);
        let value = before.meet(wanted)?;
        match expr {
            _ if value == before => {}
            &Expr::Var(variable) => return self.assume_variable(scope, variable, before, value),
            Expr::Cast(ty, operand) if self.value(scope, operand) == before && ty.bits < 100 => {
                return self.assume(scope, operand, value);
            }
            Expr::Compare(relation, IntType { bits: ..100, .. }, operands) => {
                let (relation, is_swapped) =
                    if value == Value::ZERO { relation.opposite() } else { (*relation, false) };
                let [a, b] = operands.each_ref();
                let (a, b) = if is_swapped { (b, a) } else { (a, b) };
                let values =
                    Value::satisfying(relation, self.value(scope, a), self.value(scope, b))?;
                self.assume(scope, a, values[0])?;
                self.assume(scope, b, values[1])?;
            }
            Expr::Arith(op @ (Arith::And | Arith::Or), IntType::BOOL, _, operands)
                if (*op == Arith::Or) == (value == Value::ZERO) =>
            {
                self.assume(scope, &operands[0], value)?;
                self.assume(scope, &operands[1], value)?;
            }
            _ => {}
        }
        Some(())
    }

    fn assume_variable(
        &mut self,
        scope: Scope,
        variable: VarId,
        before: Value,
        value: Value,
    ) -> Option<()> {
        let ty = scope.function[variable].ty;
        // A pointer that may be a number is not null just when its object is.
        if ty == OBJECT && before.low < 0 {
            return Some(());
        }
        self.variables.set(variable, value, ty);
        let Some(&(_, node)) = self.definitions.iter().find(|(own, _)| *own == variable) else {
            return Some(());
        };
        if let Some(Instruction::Assign(_, source)) = scope.function[node].step.instruction() {
            self.assume(scope, source, value)?;
        } else if let Some(cell) = loaded_cell(scope, node) {
            self.cells.set(cell, self.cells.get(cell).meet(value)?, ty);
        }
        Some(())
    }
}

fn loaded_cell(scope: Scope, node: NodeId) -> Option<CellId> {
    let Instruction::Memory(operation) = scope.function[node].step.instruction()? else {
        return None;
    };
    let MemoryOp::Load(_, access) = &**operation else { return None };
    scope.cells.at(access).next()
}
