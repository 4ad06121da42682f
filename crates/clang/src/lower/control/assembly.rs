//! Inline assembly. It writes its outputs and its clobbers, and nothing else. Runs go through the
//! statements whose instructions change no value, and those that [`super::instructions`] can execute.

use super::instructions::Instructions;
use crate::ast::{Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::has_effects;
use crate::omitted::Assembly;
use builder::{Lowered, Place, Type, Value, unsupported};
use clang_ast::Id;
use module::{Assumption, Construct, Effect, Emitter, Expr, Foreign, Instruction, Pointer};
use surroundings::Surroundings;

/// They wait, order accesses or mask interrupts, on x86, ARM, RISC-V or PowerPC.
const IDLE: &str = "nop pause mfence lfence sfence dmb dsb isb yield wfi wfe sev cpsid cpsie cli sti fence fence.i sync isync lwsync eieio \
    clrex prefetcht0 prefetcht1 prefetchnta vzeroupper .p2align .align .balign";

impl<'a> Lowerer<'a> {
    pub fn assembly(&mut self, node: &'a Node) -> Lowered<()> {
        let Some(assembly) =
            self.units[self.unit].0.omitted.assembly.get(&node.id).filter(|it| !it.may_jump)
        else {
            return unsupported(Construct::Assembly);
        };
        let is_idle = is_idle(&assembly.template);

        let (outputs, inputs) = node.inner.split_at(assembly.outputs.len());
        let outputs: Vec<_> = outputs
            .iter()
            .map(|output| self.place(without_casts(output)))
            .collect::<Lowered<_>>()?;
        let mut values = Vec::new();
        for input in inputs {
            let value = self.value(input)?;
            values.push(self.out.snapshot(value));
        }
        let done = self.out.node();
        if let Some(instructions) =
            Instructions::of(assembly, &outputs, &values).filter(|_| !is_idle)
        {
            let for_proofs = self.out.in_runs();
            self.execute(instructions, &outputs)?;
            self.out.goto(done);
            self.out.move_to(for_proofs);
        }
        self.or_escape(|this| this.allow_for_assembly(assembly, &outputs, inputs, &values));
        self.out.enter(done);
        Ok(())
    }

    /// All that the statement may do.
    fn allow_for_assembly(
        &mut self,
        assembly: &Assembly,
        outputs: &[Place],
        inputs: &'a [Node],
        values: &[Value],
    ) -> Lowered<()> {
        let is_idle = is_idle(&assembly.template);
        let clobbers_memory = assembly.clobbers.iter().any(|it| it == "memory");
        // It may trap into a handler of the program that nothing else calls.
        if !is_idle && clobbers_memory && !self.out.assumes(Assumption::ClosedWorld) {
            return unsupported(
                Construct::Assembly.said_as("inline assembly that may write any memory"),
            );
        } else if !is_idle && self.names_own_symbol(&assembly.template) {
            return unsupported(
                Construct::Assembly.said_as("inline assembly that names a symbol of the program"),
            );
        }
        if !is_idle {
            let mut given: Vec<_> = values.iter().filter_map(Value::as_pointer).collect();
            given.extend(self.memory_operands(assembly, outputs, inputs)?);
            let objects = given.into_iter().map(|pointer| pointer.object).collect();
            if clobbers_memory {
                self.let_assembly_run(objects)?;
            } else {
                for object in objects {
                    self.out.reveal(object);
                }
                self.out.unmodelled(Vec::new(), Construct::Assembly, true);
            }
            Surroundings::of(self).perhaps_unmask_interrupts()?;
        } else {
            for is_masked in maskings(&assembly.template) {
                Surroundings::of(self).mask_interrupts(is_masked)?;
            }
            if clobbers_memory {
                Surroundings::of(self).pass_barrier();
            }
        }
        for (number, place) in outputs.iter().enumerate() {
            match passed_through(assembly, number, place, values).filter(|_| is_idle) {
                Some(value) => drop(self.store(place, value)?),
                None if is_idle && keeps_value(&assembly.outputs[number]) => {}
                None => self.overwrite_output(place)?,
            }
        }
        Ok(())
    }

    pub fn may_mask_interrupts(&self) -> bool {
        let mut statements = self.units.iter().flat_map(|(unit, _)| unit.omitted.assembly.values());
        statements.any(|assembly| maskings(&assembly.template).contains(&true))
    }

    /// The first word of a statement is its instruction.
    fn names_own_symbol(&self, template: &str) -> bool {
        let text = template.replace("\\n", ";").replace("\\t", " ");
        let is_gap = |letter: char| !letter.is_alphanumeric() && letter != '_' && letter != '%';
        let operands = text
            .split(';')
            .flat_map(|statement| statement.split(is_gap).filter(|word| !word.is_empty()).skip(1));
        operands.filter_map(|word| self.linked(word)).any(|symbol| symbol.defined)
    }

    /// The addresses of the operands that may be given as objects in memory.
    fn memory_operands(
        &mut self,
        assembly: &Assembly,
        outputs: &[Place],
        inputs: &'a [Node],
    ) -> Lowered<Vec<Pointer>> {
        let mut addresses = Vec::new();
        for (output, constraint) in outputs.iter().zip(&assembly.outputs) {
            addresses.extend(output.address().ok().filter(|_| may_be_memory(constraint)));
        }
        for (input, constraint) in inputs.iter().zip(&assembly.inputs) {
            let object = operand_object(input);
            let is_object = object.opcode() == "*"
                || [Kind::MemberExpr, Kind::ArraySubscriptExpr]
                    .map(|it| object.is(it))
                    .contains(&true)
                || object.reference().is_some_and(|named| named.kind != Kind::EnumConstantDecl);
            if !is_object || !may_be_memory(constraint) {
                continue;
            } else if has_effects(object) {
                return unsupported(
                    Construct::Assembly.said_as("a side effect in an operand of inline assembly"),
                );
            }
            addresses.extend(self.place(object)?.address().ok());
        }
        Ok(addresses)
    }

    /// As code outside that is given these objects.
    fn let_assembly_run(&mut self, objects: Vec<Expr>) -> Lowered<()> {
        Surroundings::of(self).lose_count_of_blocks()?;
        let target = self.out.target_for_unmodelled_code(self.out.span);
        self.out.made_targets.extend(target);
        self.out.emit(Instruction::Foreign(Box::new(Foreign {
            what: self
                .out
                .located(Construct::Assembly.said_as("inline assembly that may write any memory")),
            is_library: false,
            objects,
            results: Vec::new(),
            target,
        })));
        Ok(())
    }

    fn overwrite_output(&mut self, place: &Place) -> Lowered<()> {
        if place.ty.is_aggregate() || place.ty == Type::Void {
            self.out.effect(Effect::Write, place.address()?.object, Construct::Assembly);
            return Ok(());
        }
        let what = Construct::Assembly.said_as("an output of inline assembly");
        let value = self.out.arbitrary(&place.ty, &what, false);
        self.store(place, value).map(drop)
    }
}

/// Any constraint but these registers and constants may be met by an object in memory.
fn may_be_memory(constraint: &str) -> bool {
    !constraint.chars().all(|letter| "=+&%rqabcdSDinI0123456789".contains(letter))
}

/// The variables whose addresses a statement may be given.
pub fn variables_in_memory(statement: &Node, assembly: &Assembly) -> Vec<Id> {
    let operands = statement.inner.iter().zip(assembly.outputs.iter().chain(&assembly.inputs));
    let in_memory = operands.filter(|(_, constraint)| may_be_memory(constraint));
    in_memory.filter_map(|(operand, _)| Some(operand_object(operand).reference()?.id)).collect()
}

/// The lvalue that an operand is, or is read from, if there is one.
fn operand_object(operand: &Node) -> &Node {
    let operand = without_casts(operand.bare()).bare();
    match operand.inner.first() {
        Some(object) if operand.opcode() == "LValueToRValue" => object.bare(),
        _ => operand,
    }
}

fn without_casts(mut output: &Node) -> &Node {
    while output.opcode() == "NoOp"
        && let Some(inner) = output.inner.last()
    {
        output = inner;
    }
    output
}

/// For each instruction that masks or unmasks interrupts, whether it masks them.
fn maskings(template: &str) -> Vec<bool> {
    let lines = template.replace("\\n", ";").replace("\\t", " ").to_ascii_lowercase();
    let masking = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["cli"] => Some(true),
        ["cpsid", flags] if flags.contains('i') => Some(true),
        ["sti"] | ["cpsie", ..] => Some(false),
        _ => None,
    };
    lines.split(';').filter_map(masking).collect()
}

fn is_idle(template: &str) -> bool {
    let lines = template
        .replace("\\n", ";")
        .replace("\\t", " ")
        .to_ascii_lowercase()
        .replace("rep;", "rep ");
    lines.split(';').all(|line| {
        let mut words = line.split_whitespace().skip_while(|word| *word == "rep");
        let is_listed =
            |word: &str| word.starts_with('#') || IDLE.split(' ').any(|idle| idle == word);
        words.next().map_or(!line.contains("rep"), is_listed)
    })
}

/// Whether an output that no instruction writes is what it was.
fn keeps_value(constraint: &str) -> bool {
    constraint.starts_with('+') || constraint == "=m"
}

/// The input that shares its register with an output.
fn passed_through(
    assembly: &Assembly,
    number: usize,
    output: &Place,
    inputs: &[Value],
) -> Option<Value> {
    let input =
        &inputs[assembly.inputs.iter().position(|constraint| constraint.parse() == Ok(number))?];
    let is_whole = match (&output.ty, &input.ty) {
        (Type::Int(to), Type::Int(from)) => (8..=from.bits).contains(&to.bits),
        (Type::Pointer { .. }, Type::Pointer { .. }) => true,
        (to, from) => to == from,
    };
    is_whole.then(|| input.clone())
}
