//! Inline assembly. It writes its outputs and its clobbers, and nothing else. Runs go through the
//! statements whose instructions change no value.

use super::Lowerer;
use super::places::Place;
use super::values::Value;
use crate::frontend::ast::{Node, Syntax};
use crate::frontend::omitted::Assembly;
use crate::frontend::types::{Lowered, Type, unsupported};
use crate::module::MemoryOp;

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
        if clobbers_memory && !is_idle {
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
        if !is_idle {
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
