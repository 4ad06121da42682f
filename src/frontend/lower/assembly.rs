//! Inline assembly. It writes its outputs and its clobbers, and nothing else. Runs go through the
//! statements whose instructions change no value.

use super::places::Place;
use super::values::Value;
use super::{Lowerer, has_effects};
use crate::frontend::ast::{Kind, Node, Syntax};
use crate::frontend::omitted::Assembly;
use crate::frontend::types::{Lowered, Type, unsupported};
use crate::module::{Foreign, Instruction, MemoryOp};

/// They wait, order accesses or mask interrupts, on x86, ARM, RISC-V or PowerPC.
const IDLE: &str = "nop pause mfence lfence sfence dmb dsb isb yield wfi wfe sev cpsid cpsie cli sti fence fence.i sync isync lwsync eieio";

impl<'a> Lowerer<'a> {
    pub(super) fn assembly(&mut self, node: &'a Node) -> Lowered<()> {
        let Some(assembly) =
            self.units[self.unit].0.omitted.assembly.get(&node.id).filter(|it| !it.may_jump)
        else {
            return unsupported("inline assembly");
        };
        let (is_idle, clobbers_memory) =
            (is_idle(&assembly.template), assembly.clobbers.iter().any(|it| it == "memory"));
        // Without a property, it may trap into a handler of the program that nothing else calls.
        if clobbers_memory
            && !is_idle
            && (self.property.is_none() || self.names_own_symbol(&assembly.template))
        {
            return unsupported("inline assembly that may write any memory");
        }
        let (outputs, inputs) = node.inner.split_at(assembly.outputs.len());
        let outputs: Vec<_> = outputs
            .iter()
            .map(|output| self.place(without_casts(output)))
            .collect::<Lowered<_>>()?;
        let mut values = Vec::new();
        for input in inputs {
            let value = self.value(input)?;
            values.push(self.snapshot(value));
        }
        if !is_idle && clobbers_memory {
            self.let_assembly_run(assembly, &outputs, inputs, &values)?;
        } else if !is_idle {
            for pointer in values.iter().filter_map(Value::as_pointer) {
                self.out.memory(MemoryOp::Reveal(pointer.object));
            }
            self.out.unmodelled(Vec::new(), "inline assembly", true);
        } else if clobbers_memory {
            self.pass_barrier();
        }
        for (number, place) in outputs.iter().enumerate() {
            match passed_through(assembly, number, place, &values).filter(|_| is_idle) {
                Some(value) => drop(self.store(place, value)?),
                None if is_idle && keeps_value(&assembly.outputs[number]) => {}
                None => self.overwrite_output(place)?,
            }
        }
        Ok(())
    }

    fn names_own_symbol(&self, template: &str) -> bool {
        let text = template.replace("\\n", " ").replace("\\t", " ");
        let mut words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        words.any(|word| self.linked(word).is_some_and(|symbol| symbol.defined))
    }

    /// As code outside that is given all the operands, and the addresses of those that are objects.
    fn let_assembly_run(
        &mut self,
        assembly: &Assembly,
        outputs: &[Place],
        inputs: &'a [Node],
        values: &[Value],
    ) -> Lowered<()> {
        let mut given: Vec<_> = values.iter().filter_map(|value| value.address().ok()).collect();
        given.extend(outputs.iter().filter_map(|output| output.address().ok()));
        for (input, constraint) in inputs.iter().zip(&assembly.inputs) {
            let input = input.uncast();
            let is_object = matches!(input.opcode(), "*")
                || [Kind::DeclRefExpr, Kind::MemberExpr, Kind::ArraySubscriptExpr]
                    .into_iter()
                    .any(|kind| input.is(kind));
            // Any constraint but these may be met by the object itself.
            if !is_object || constraint.chars().all(|it| "rqabcdSDinI0123456789".contains(it)) {
                continue;
            } else if has_effects(input) {
                return unsupported("a side effect in an operand of inline assembly");
            }
            given.extend(self.place(input)?.address().ok());
        }
        self.lose_count_of_blocks()?;
        let target = self.out.target_for_unmodelled_code(self.out.span);
        self.out.made_targets.extend(target);
        self.out.emit(Instruction::Foreign(Box::new(Foreign {
            what: self.out.located("inline assembly that may write any memory"),
            is_library: false,
            objects: given.into_iter().map(|pointer| pointer.object).collect(),
            results: Vec::new(),
            target,
        })));
        Ok(())
    }

    fn overwrite_output(&mut self, place: &Place) -> Lowered<()> {
        if place.ty.is_aggregate() || place.ty == Type::Void {
            self.out.memory(MemoryOp::Forget(place.address()?.object, "inline assembly".into()));
            return Ok(());
        }
        let value = self.arbitrary(&place.ty, "an output of inline assembly", false);
        self.store(place, value).map(drop)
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
        (Type::Pointer(..), Type::Pointer(..)) => true,
        (to, from) => to == from,
    };
    is_whole.then(|| input.clone())
}
