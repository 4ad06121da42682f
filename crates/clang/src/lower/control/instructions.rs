//! Executes, for runs, inline assembly that only moves and computes whole numbers: asking the processor
//! what it has, operations on bits, wide products, and ARM's exclusive access in one thread.

use super::operands::{Operand, Operands};
use crate::lower::lowerer::Lowerer;
use crate::omitted::Assembly;
use base::numbers::IntType;
use builder::{Level, Lowered, Place, Type, Value, unsupported};
use module::{Arith, Compare, Construct, Emitter, Expr, Overflow};

const WORD: IntType = IntType::unsigned(64);
const WIDE: IntType = IntType::unsigned(128);

#[derive(Clone, Copy)]
enum Operation {
    Move,
    Exchange,
    Push,
    Pop,
    /// The last operand is one of the two that are combined, and takes the result.
    Combine(Arith),
    RotateLeft,
    RotateRight,
    SwapBytes,
    Ones,
    FirstBit,
    LastBit,
    Multiply,
    Identify,
    ReadControl,
    /// ARM's instructions name their result first.
    Load,
    StoreExclusively,
    Arm(&'static str),
}

pub struct Instructions {
    operands: Operands,
    steps: Vec<(Operation, Vec<Operand>)>,
}

impl Instructions {
    /// `None` unless each instruction and each operand is understood.
    pub fn of(assembly: &Assembly, outputs: &[Place], inputs: &[Value]) -> Option<Self> {
        let operands = Operands::of(assembly, outputs, inputs)?;
        let text = in_first_dialect(&assembly.template).replace("\\n", ";").replace("\\t", " ");
        let text = text.to_ascii_lowercase().replace(".byte 0x0f, 0x01, 0xd0", "xgetbv");
        let mut steps = Vec::new();
        for line in text.split(';').map(str::trim).filter(|line| !line.is_empty()) {
            let (name, rest) = line.split_once(' ').unwrap_or((line, ""));
            let words = rest.split(',').map(str::trim).filter(|word| !word.is_empty());
            let own: Vec<_> = words.map(|word| operands.named(word)).collect::<Option<_>>()?;
            let unsized_name = name.strip_suffix(['w', 'l', 'q']).unwrap_or(name);
            let plain = Operation::named(name, own.len());
            let operation = plain.or(Operation::named(unsized_name, own.len()))?;
            let suffix =
                [("w", 16), ("l", 32), ("q", 64)].into_iter().find(|it| name.ends_with(it.0));
            if !operation.is_of_arm()
                && !has_one_width(
                    operation,
                    &own,
                    suffix.filter(|_| plain.is_none()).map(|it| it.1),
                )
            {
                return None;
            }
            steps.push((operation, own));
        }
        Some(Self { operands, steps })
    }
}

/// Whether the operands are as wide as each other, and as the instruction's suffix says. A count may differ.
fn has_one_width(operation: Operation, own: &[Operand], suffix: Option<u8>) -> bool {
    let counts = usize::from(matches!(operation, Operation::RotateLeft | Operation::RotateRight));
    let mut widths = own.iter().skip(counts).filter(|it| !it.is_constant()).map(|it| it.bits);
    let width = suffix.or(widths.clone().next());
    let is_byte_product = matches!(operation, Operation::Multiply) && width == Some(8);
    !is_byte_product && widths.all(|bits| Some(bits) == width)
}

impl Operation {
    fn named(name: &str, operands: usize) -> Option<Self> {
        Some(match (name, operands) {
            ("mov", 2) => Self::Move,
            ("xchg", 2) => Self::Exchange,
            ("push", 1) => Self::Push,
            ("pop", 1) => Self::Pop,
            ("add", 2) => Self::Combine(Arith::Add),
            ("and", 2) => Self::Combine(Arith::And),
            ("or", 2) => Self::Combine(Arith::Or),
            ("xor", 2) => Self::Combine(Arith::Xor),
            ("rol", 2) => Self::RotateLeft,
            ("ror", 2) => Self::RotateRight,
            ("bswap", 1) => Self::SwapBytes,
            ("popcnt", 2) => Self::Ones,
            ("bsf", 2) => Self::FirstBit,
            ("bsr", 2) => Self::LastBit,
            ("mul", 1) => Self::Multiply,
            ("cpuid", 0) => Self::Identify,
            ("xgetbv", 0) => Self::ReadControl,
            ("ldrex" | "ldrexb" | "ldrexh" | "ldaex" | "ldxr" | "ldaxr", 2) => Self::Load,
            ("strex" | "strexb" | "strexh" | "stlex" | "stxr" | "stlxr", 3) => {
                Self::StoreExclusively
            }
            ("rev", 2) => Self::Arm("__farreach_bswap32"),
            _ => return None,
        })
    }

    fn is_of_arm(self) -> bool {
        matches!(self, Self::Load | Self::StoreExclusively | Self::Arm(_))
    }
}

impl Lowerer<'_> {
    pub fn execute(
        &mut self,
        Instructions { mut operands, steps }: Instructions,
        outputs: &[Place],
    ) -> Lowered<()> {
        let is_x86 = self.out.dialect.machine.long_double_digits == 64;
        if steps.iter().any(|(operation, _)| operation.is_of_arm() == is_x86) {
            self.out.unmodelled(Vec::new(), Construct::Assembly, true);
            return Ok(());
        }
        for (number, place) in outputs
            .iter()
            .enumerate()
            .filter(|(number, _)| operands.is_read_too(*number))
            .collect::<Vec<_>>()
        {
            let value = self.load(place)?;
            operands.set(&mut self.out, operands.numbered(number), value.scalar()?);
        }
        let mut stack = Vec::new();
        for (operation, own) in steps {
            self.step(operation, &own, &mut operands, &mut stack)?;
        }
        for (number, place) in outputs.iter().enumerate() {
            let value = operands.get(&mut self.out, operands.numbered(number));
            self.store(place, Value::of(Type::Int(WORD), value))?;
        }
        Ok(())
    }

    fn step(
        &mut self,
        operation: Operation,
        own: &[Operand],
        operands: &mut Operands,
        stack: &mut Vec<Option<Expr>>,
    ) -> Lowered<()> {
        let last = own.last().copied().unwrap_or(Operand::register('a', 32));
        let ty = IntType::unsigned(last.bits);
        let wrapping =
            |op, a: &Expr, b: &Expr| Expr::arith(op, ty, Overflow::Wraps, a.clone(), b.clone());
        let read = |this: &mut Self, place: usize| operands.get(&mut this.out, own[place]);
        let result = match operation {
            Operation::Move | Operation::Exchange | Operation::Push | Operation::Pop => {
                let first = operands.known(own[0]);
                match operation {
                    Operation::Push => stack.push(first),
                    Operation::Pop => operands.put(&mut self.out, last, stack.pop().flatten()),
                    Operation::Exchange => {
                        operands.put(&mut self.out, own[0], operands.known(last));
                        operands.put(&mut self.out, last, first);
                    }
                    _ => operands.put(&mut self.out, last, first),
                }
                return Ok(());
            }
            Operation::Combine(Arith::Xor) if own[0] == own[1] => Expr::Const(0),
            Operation::Combine(op) => wrapping(op, &read(self, 1), &read(self, 0).cast(ty)),
            Operation::RotateLeft | Operation::RotateRight => {
                let (count, value) = (read(self, 0), read(self, 1));
                let places = IntType::unsigned(ty.bits.ilog2() as u8);
                let back =
                    Expr::Const(0).exact(Arith::Sub, count.clone().cast(places)).cast(places);
                let (up, down) = if matches!(operation, Operation::RotateLeft) {
                    (count.cast(places), back)
                } else {
                    (back, count.cast(places))
                };
                wrapping(
                    Arith::Or,
                    &wrapping(Arith::Shl, &value, &up),
                    &wrapping(Arith::Shr, &value, &down),
                )
            }
            Operation::SwapBytes => {
                let value = read(self, 0);
                self.compute(&format!("__farreach_bswap{}", ty.bits), vec![value])?
            }
            Operation::Ones | Operation::FirstBit | Operation::LastBit => {
                let value = read(self, 0);
                self.count_bits(operation, value)?
            }
            Operation::Multiply => {
                let factors =
                    [read(self, 0), operands.get(&mut self.out, Operand::register('a', ty.bits))];
                let [a, b] = factors.map(|it| it.cast(WIDE));
                let product =
                    self.out.held(Expr::arith(Arith::Mul, WIDE, Overflow::Wraps, a, b), WIDE);
                let high = Expr::arith(
                    Arith::Shr,
                    WIDE,
                    Overflow::Impossible,
                    product.clone(),
                    Expr::Const(ty.bits.into()),
                );
                operands.set(&mut self.out, Operand::register('d', ty.bits), high);
                operands.set(&mut self.out, Operand::register('a', ty.bits), product);
                return Ok(());
            }
            Operation::Identify => return self.identify(operands),
            Operation::ReadControl => {
                /// The system saves the registers of x87, SSE and AVX.
                const SAVED: i128 = 7;
                operands.set(&mut self.out, Operand::register('d', 32), Expr::Const(0));
                Expr::Const(SAVED)
            }
            Operation::Load | Operation::StoreExclusively | Operation::Arm(_) => {
                let mut value = read(self, 1);
                if let Operation::Arm(model) = operation {
                    value = self.compute(model, vec![value])?;
                } else if let Operation::StoreExclusively = operation {
                    operands.set(
                        &mut self.out,
                        last,
                        std::mem::replace(&mut value, Expr::Const(0)),
                    );
                }
                operands.set(&mut self.out, own[0], value);
                return Ok(());
            }
        };
        operands.set(&mut self.out, last, result);
        Ok(())
    }

    /// What `bsf` and `bsr` make of zero differs between processors.
    fn count_bits(&mut self, operation: Operation, value: Expr) -> Lowered<Expr> {
        if let Operation::Ones = operation {
            return self.compute("__farreach_popcountll", vec![value]);
        }
        let nonzero = self.out.variable("tmp", WORD);
        self.out.assign(nonzero, value);
        let after =
            self.out.when(Expr::compare(Compare::Equal, WORD, nonzero.into(), Expr::Const(0)));
        self.out.unmodelled(Vec::new(), Construct::Assembly, true);
        self.out.assign(nonzero, 1);
        self.out.enter(after);
        match operation {
            Operation::FirstBit => self.compute("__farreach_ctzll", vec![nonzero.into()]),
            _ => Ok(Expr::Const(63)
                .exact(Arith::Sub, self.compute("__farreach_clzll", vec![nonzero.into()])?)),
        }
    }

    /// Where the statement does not set `ecx`, the answer is that for zero.
    fn identify(&mut self, operands: &mut Operands) -> Lowered<()> {
        let leaf = operands.get(&mut self.out, Operand::register('a', 32));
        let subleaf = operands.known(Operand::register('c', 32)).unwrap_or(Expr::Const(0));
        for (register, place) in ['a', 'b', 'c', 'd'].into_iter().zip(0..) {
            let answer = self.compute(
                "__farreach_cpuid",
                vec![leaf.clone(), subleaf.clone(), Expr::Const(place)],
            )?;
            operands.set(&mut self.out, Operand::register(register, 32), answer);
        }
        Ok(())
    }

    fn compute(&mut self, model: &str, arguments: Vec<Expr>) -> Lowered<Expr> {
        let Some(model) = self.modelled(model) else { return unsupported(Construct::Assembly) };
        let level = std::mem::replace(&mut self.out.current.level, Level::Runs);
        let result = self.call_defined(
            model,
            arguments.into_iter().map(|it| Value::of(Type::Int(WORD), it)).collect(),
        );
        self.out.current.level = level;
        result?.scalar()
    }
}

/// Of each `{att|intel}`, the first.
fn in_first_dialect(template: &str) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (choices, rest) = piece.split_once('}').unwrap_or((piece, ""));
        text.extend(choices.split('|').take(1).chain([rest]));
    }
    text
}
