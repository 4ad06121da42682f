//! Symbolic states, and what expressions and instructions do to them.

use super::{
    Arith, Compare, Expr, FloatOp, Initial, Instruction, Loops, Overflow, Program, Refill,
    SourceId, SourceKind, Undefined, VarId,
};
use base::numbers::{Int, IntType};
use logic::term::{BitOp, Role, Symbol, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The paper's θ. A variable that it does not list has its initial value. Cheap to clone.
#[derive(Clone, Default)]
pub struct State(
    imbl::GenericHashMap<VarId, Term, FxBuildHasher, imbl::shared_ptr::DefaultSharedPtr>,
);

/// A condition without which the behaviour is undefined.
pub type Check = (Term, Undefined);

/// The symbols that stand for a program's inputs. All engines share them.
pub struct Symbols {
    initial: Vec<Term>,
    /// A constant for a source that is read once; else a function of the position.
    sources: Vec<Symbol>,
    opaque: FxHashMap<FloatOp, Symbol>,
}

impl State {
    pub fn get(&self, symbols: &Symbols, variable: VarId) -> Term {
        self.0.get(&variable).copied().unwrap_or(symbols.initial[variable.index()])
    }

    pub fn set(&mut self, variable: VarId, value: Term) {
        self.0.insert(variable, value);
    }

    pub fn rewrite(&mut self, mut change: impl FnMut(Term) -> Term) {
        self.0 = self.0.iter().map(|(&variable, &value)| (variable, change(value))).collect();
    }
}

impl Program {
    /// A fresh symbol for any value of the variable.
    pub fn fresh(&self, variable: VarId, role: Role) -> Symbol {
        let variable = &self[variable];
        Symbol::typed(
            &variable.name,
            role,
            if variable.array.is_some() { 2 } else { 0 },
            variable.ty,
        )
    }

    fn fresh_initial(&self, array: VarId, role: Role) -> Symbol {
        let between =
            |low: i8| Symbol::new(&self[array].name, role, 2, (Some(low.into()), Some(Int::ZERO)));
        match self[array].array.map(|shape| shape.initial) {
            Some(Initial::Zero) => between(0),
            Some(Initial::Pointer) => between(-1),
            _ => self.fresh(array, role),
        }
    }
}

impl Symbols {
    pub fn new(program: &Program, loops: &Loops) -> Self {
        let mut reads = vec![0; program.sources.len()];
        for (node, instruction) in program.instructions() {
            if let Instruction::Input(_, source) = instruction {
                reads[source.index()] += if loops.runs_once(node) { 1 } else { 2 };
            }
        }
        let sources = program.sources.iter().zip(reads).map(|(source, reads)| {
            let role = if source.kind == SourceKind::Uninitialised {
                Role::Uninitialised
            } else {
                Role::Input
            };
            Symbol::typed(&source.name, role, usize::from(reads > 1), source.ty.bits())
        });
        let inputs: Vec<_> = program.columns.iter().map(|column| column.array).collect();
        let initial = program.variable_ids().map(|variable| match program[variable].array {
            None => Term::int(0),
            Some(_) => program
                .fresh_initial(
                    variable,
                    if inputs.contains(&variable) { Role::Input } else { Role::Uninitialised },
                )
                .into(),
        });
        let mut symbols = Self {
            sources: sources.collect(),
            initial: initial.collect(),
            opaque: FxHashMap::default(),
        };
        for expr in program.nodes.iter().flat_map(|node| node.step.expressions()) {
            expr.visit(&mut |part| {
                if let Expr::Float(op, args) = part {
                    symbols.opaque.entry(*op).or_insert_with(|| {
                        Symbol::typed("floating_point", Role::Opaque, args.len(), op.result())
                    });
                }
            });
        }
        symbols
    }

    pub fn source(&self, source: SourceId) -> Symbol {
        self.sources[source.index()]
    }

    /// The operation that a function stands for, if it is one on floats.
    pub fn float_op(&self, function: Symbol) -> Option<FloatOp> {
        self.opaque.iter().find(|(_, symbol)| **symbol == function).map(|(&op, _)| op)
    }

    /// The function that gives an array's initial cells.
    pub fn array(&self, variable: VarId) -> Option<Symbol> {
        self.initial[variable.index()].as_symbol()
    }

    /// Applies any instruction but a call, and adds what it requires to `checks`.
    pub fn execute(
        &self,
        program: &Program,
        instruction: &Instruction,
        state: &mut State,
        checks: &mut Vec<Check>,
    ) {
        let mut value = |expr| self.value(expr, state, checks);
        let (variable, result) = match instruction {
            Instruction::Skip
            | Instruction::Start
            | Instruction::Target(_)
            | Instruction::Call { .. } => return,
            Instruction::Assign(variable, expr) => (variable, value(expr)),
            Instruction::Load(variable, array, index) => {
                (variable, state.get(self, *array).select(index.each_ref().map(value)))
            }
            Instruction::Store(array, [object, offset], expr) => {
                (array, state.get(self, *array).store([value(object), value(offset)], value(expr)))
            }
            Instruction::Refill(array, object, with) => {
                let old = state.get(self, *array);
                let uninitialised =
                    || Term::from(program.fresh_initial(*array, Role::Uninitialised)).body();
                let offset = Term::from(Term::cell()[1]);
                let body = match with {
                    Refill::Zero => Term::int(0),
                    Refill::Uninitialised => uninitialised(),
                    Refill::CopyOf(other, end) => Term::ite(
                        offset.below(value(end)),
                        old.select([value(other), offset]),
                        uninitialised(),
                    ),
                };
                (array, old.with_object(value(object), body))
            }
            Instruction::Input(variable, source) if self.source(*source).arity() == 0 => {
                (variable, self.source(*source).into())
            }
            Instruction::Input(variable, source) => {
                let position = state.get(self, program[*source].position);
                state.set(program[*source].position, position + 1);
                (variable, Term::apply(self.source(*source), &[position]))
            }
            Instruction::Require(condition, kind) => {
                let holds = self.truth(condition, state, checks);
                return checks.extend((!holds.is_true()).then_some((holds, *kind)));
            }
            Instruction::Unmodelled { writes, .. } => {
                for &variable in writes {
                    state.set(variable, program.fresh(variable, Role::Opaque).into());
                }
                return;
            }
        };
        state.set(*variable, result);
    }

    /// Whether the expression is not zero.
    pub fn truth(&self, expr: &Expr, state: &State, checks: &mut Vec<Check>) -> Term {
        match expr {
            Expr::Compare(op, _, operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.value(operand, state, checks));
                match op {
                    Compare::Equal => a.equals(b),
                    Compare::NotEqual => !a.equals(b),
                    Compare::Less => a.below(b),
                    Compare::AtMost => a.at_most(b),
                }
            }
            Expr::Arith(Arith::And, IntType::BOOL, _, both) => {
                Term::all(both.each_ref().map(|part| self.truth(part, state, checks)))
            }
            Expr::Arith(Arith::Or, IntType::BOOL, _, both) => {
                Term::any_of(both.each_ref().map(|part| self.truth(part, state, checks)))
            }
            _ => !self.value(expr, state, checks).equals(0),
        }
    }

    pub fn value(&self, expr: &Expr, state: &State, checks: &mut Vec<Check>) -> Term {
        match expr {
            Expr::Const(value) => Term::int(*value),
            Expr::Var(variable) => state.get(self, *variable),
            Expr::Compare(..) | Expr::Arith(Arith::And | Arith::Or, IntType::BOOL, ..) => {
                self.truth(expr, state, checks).indicator()
            }
            Expr::Cast(ty, operand) => self.value(operand, state, checks).wrap(*ty),
            Expr::Float(op, operands) => {
                let args: Vec<_> =
                    operands.iter().map(|operand| self.value(operand, state, checks)).collect();
                match args.iter().map(|arg| arg.as_small()).collect::<Option<Vec<_>>>() {
                    Some(words) => {
                        Term::int(op.apply(words[0], words.get(1).copied().unwrap_or(0)))
                    }
                    None => Term::apply(self.opaque[op], &args),
                }
            }
            Expr::Arith(op, ty, overflow, operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.value(operand, state, checks));
                let exact = arithmetic(*op, *ty, a, b);
                match overflow {
                    Overflow::Wraps => exact.wrap(*ty),
                    Overflow::Impossible => exact,
                    Overflow::Tested => (!exact.fits(*ty)).indicator(),
                    Overflow::Undefined => {
                        checks.extend(
                            Some((exact.fits(*ty), Undefined::Overflow))
                                .filter(|(fits, _)| !fits.is_true()),
                        );
                        exact
                    }
                }
            }
        }
    }
}

/// The result over the unbounded integers.
pub fn arithmetic(op: Arith, ty: IntType, a: Term, b: Term) -> Term {
    // C truncates where the terms round down, and they agree on a natural dividend.
    let truncated = |euclidean: fn(Term, Term) -> Term| {
        if !ty.signed || a.range().is_natural() {
            euclidean(a, b)
        } else {
            Term::ite(a.at_least(0), euclidean(a, b), -euclidean(-a, b))
        }
    };
    let shifted = |by_power: fn(Term, Term) -> Term| {
        let (low, high) = b.range().bounds().unwrap_or((0, 127));
        let low = low.clamp(0, 127);
        let high = high.clamp(0, i128::from(ty.bits) - 1);
        let by = |count: i128| by_power(a, Term::int(Int::ONE << count as usize));
        (low..high)
            .rev()
            .fold(by(high), |larger, count| Term::ite(b.equals(count), by(count), larger))
    };
    match op {
        Arith::Add => a + b,
        Arith::Sub => a - b,
        Arith::Mul => a * b,
        Arith::Div => truncated(Term::quotient),
        Arith::Rem => truncated(Term::modulo),
        Arith::And => Term::bitwise(BitOp::And, ty, a, b),
        Arith::Or => Term::bitwise(BitOp::Or, ty, a, b),
        Arith::Xor => Term::bitwise(BitOp::Xor, ty, a, b),
        Arith::Shl => shifted(|a, power| a * power),
        Arith::Shr => shifted(Term::quotient),
    }
}
