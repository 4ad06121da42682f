//! What compiled code reads and writes of a run, and the services that it calls.

use super::Tally;
use super::code::Code;
use crate::landings::Landing;
use crate::machine::{BYTES_FOR_A_STEP, Frame};
use crate::memory::Window;
use crate::place::Place;
use crate::stop::{Outcome, Stop};
use crate::{End, Machine};
use base::{Budget, Work, burn, stack_room};
use module::{
    Expr, Fill, FunctionId, Input, Instruction, MemoryOp, Module, NodeId, Point, Pointer, SiteKind,
    SourceId, SourceKind, Step, Undefined, VarId,
};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The code uses the fields that are public.
#[repr(C)]
pub struct Runtime<'r, 'a> {
    /// The steps that are left before [`Service::Refuel`].
    pub fuel: i64,
    /// Not zero once the calls under way must end.
    pub is_unwinding: i64,
    pub results: [i64; 2],
    pub stack_limit: usize,
    pub windows: *const Window,
    pub cells: *mut u32,
    /// Takes the number of each function when it is first entered.
    pub next_entered: *mut u32,
    /// Where the operands of an interpreted instruction go, and its results come from.
    pub registers: *mut i128,
    pub stop_at: *const bool,
    /// How many local objects there are.
    pub locals: usize,
    /// How many offsets of an object have an address that the code can make; none unless numbered.
    pub address_span: u64,
    /// Not zero where each uninitialised value is zero, and none need be noted.
    pub is_junk_zero: u64,
    machine: &'r mut Machine<'a>,
    code: &'r Code,
    input: &'r Input,
    budget: &'r Budget,
    most_steps: u64,
    /// The steps that the run will have taken when the fuel is zero.
    granted: u64,
    /// The steps whose fuel has been burnt.
    paid: u64,
    cause: Option<Cause>,
}

/// Each takes the point that asks for it, and the two operands that it names.
#[derive(Clone, Copy)]
#[repr(i64)]
pub enum Service {
    /// Interprets the instruction. With the depth of the stack.
    Perform,
    /// Gives both halves of the value of the expression at an address.
    Evaluate,
    /// Checks the load or store at an object and an offset, and opens the window.
    Admit,
    /// Gives the object and the offset at an address.
    Locate,
    /// Gives the address of an object and an offset.
    Address,
    /// Gives the address of the function with a number.
    Compile,
    Refuel,
    /// The function returns. With its count of locals at its entry, and the depth of the stack.
    Leave,
    /// The callee has ended abruptly. With the count of locals at the call, and the depth of the stack.
    /// Where a `longjmp` lands here, gives the node and the value.
    Unwind,
    /// The run ends at this node, as the node says.
    End,
    /// The same, by an overflow in its expression.
    Overflow,
    /// The stack is full.
    TooDeep,
}

/// Why the calls unwind.
enum Cause {
    Ended(Point, Outcome<End>),
    Jump(Landing, i128),
    /// The interpreter must make this run.
    Declined,
}

/// The steps between two looks at the budget.
const TANK: u64 = 1 << 16;
/// A real program's stack is much smaller.
const MOST_STACK: usize = 64 << 20;

/// A point as one operand.
pub fn packed(point: Point) -> i64 {
    ((point.function.index() << 32) | point.node.index()) as i64
}

fn unpacked(word: i64) -> Point {
    Point {
        function: FunctionId::new((word >> 32) as usize),
        node: NodeId::new(word as u32 as usize),
    }
}

/// Gives [`Runtime::is_unwinding`].
pub extern "C" fn serve(
    runtime: &mut Runtime,
    service: Service,
    point: i64,
    a: i64,
    b: i64,
) -> i64 {
    let point = unpacked(point);
    burn(Work::CompiledService, 1);
    runtime.machine.point = point;
    // A panic cannot pass the code's frames. The interpreter will meet it again.
    let served = catch_unwind(AssertUnwindSafe(|| runtime.serve(service, a, b)));
    match served {
        Ok(Ok(())) => {}
        Ok(Err(stop)) => runtime.unwind_for(Cause::Ended(point, Err(stop))),
        Err(_) => runtime.unwind_for(Cause::Declined),
    }
    let memory = &mut runtime.machine.memory;
    runtime.fuel = runtime.fuel.saturating_sub_unsigned(memory.work / BYTES_FOR_A_STEP);
    memory.work %= BYTES_FOR_A_STEP;
    runtime.locals = runtime.machine.locals.len();
    runtime.is_unwinding
}

impl<'r, 'a> Runtime<'r, 'a> {
    /// The machine has been reset. `None` where the interpreter must make the run.
    pub fn execute(
        machine: &'r mut Machine<'a>,
        code: &'r Code,
        input: &'r Input,
        most_steps: u64,
        budget: &'r Budget,
    ) -> Option<Outcome<End>> {
        let start = code.function(Module::START);
        machine.has_declined |= start.is_none();
        let start = start?;
        machine.registers.reserve(code.most_variables).ok()?;
        assert_eq!(machine.stop_at.len(), machine.module.targets.len());
        if machine.tally.serial != Some(code.serial) {
            machine.tally = Tally::new(&code.plan, code.serial);
        }
        let granted = most_steps.min(TANK);
        let entered = machine.tally.entered.as_mut_ptr();
        let is_junk = |&source: &SourceId| machine.module[source].kind == SourceKind::Uninitialised;
        let is_junk_zero = input.junk == Fill::default()
            && !input.streams.keys().any(is_junk)
            && machine.memory.record.is_none();
        let mut runtime = Self {
            fuel: granted as i64,
            is_unwinding: 0,
            results: [0; 2],
            stack_limit: (&raw const start).addr() - stack_room().min(MOST_STACK),
            windows: machine.memory.windows(),
            cells: machine.tally.cells.as_mut_ptr(),
            next_entered: entered,
            registers: machine.registers.as_mut_ptr(),
            stop_at: machine.stop_at.as_ptr(),
            locals: 0,
            address_span: if machine.memory.is_numbered() { u32::MAX.into() } else { 0 },
            is_junk_zero: is_junk_zero.into(),
            machine,
            code,
            input,
            budget,
            most_steps,
            granted,
            paid: 0,
            cause: None,
        };
        // SAFETY: the doorway was compiled with this signature, and lives as long as `code`. The
        // pointers above lead to vectors that nothing resizes until it returns, and the code indexes
        // them by the module's own numbers. It touches an object's bytes only within a window.
        unsafe {
            let doorway = std::ptr::with_exposed_provenance::<()>(code.doorway);
            let doorway: extern "C" fn(*mut Self, usize) = std::mem::transmute(doorway);
            doorway(&raw mut runtime, start);
        }
        let entered_count = (runtime.next_entered.addr() - entered.addr()) / size_of::<u32>();
        runtime.machine.tally.entered_count = entered_count;
        runtime.machine.steps = runtime.steps();
        runtime.pay();
        runtime.machine.frames.reverse();
        match runtime.cause {
            None => Some(Ok(End::Halted)),
            Some(Cause::Ended(point, outcome)) => {
                runtime.machine.point = point;
                Some(outcome)
            }
            Some(Cause::Jump(..) | Cause::Declined) => None,
        }
    }

    fn steps(&self) -> u64 {
        self.granted.saturating_sub_signed(self.fuel)
    }

    fn unwind_for(&mut self, cause: Cause) {
        self.cause = Some(cause);
        self.is_unwinding = 1;
    }

    fn step(&self) -> &'a Step {
        let Point { function, node } = self.machine.point;
        &self.machine.module[function][node].step
    }

    #[inline]
    fn serve(&mut self, service: Service, a: i64, b: i64) -> Outcome {
        match service {
            Service::Perform => self.perform(a as usize)?,
            Service::Evaluate => {
                // SAFETY: the code passes the address of an expression of the module.
                let expr = unsafe { &*std::ptr::with_exposed_provenance::<Expr>(a as usize) };
                let value = self.machine.registers.value(expr)?;
                self.results = [value as i64, (value >> 64) as i64];
            }
            Service::Admit => self.admit(Place { object: a, offset: b.into() })?,
            Service::Locate => {
                let place = self.machine.memory.place(a as u64);
                if place.object > 0 && self.address_span > 0 {
                    self.machine.memory.open_window(place.object);
                }
                self.results = [place.object, place.offset as i64];
            }
            Service::Address => {
                let place = Place { object: a, offset: b.into() };
                self.results[0] = self.machine.memory.address(place)? as i64;
            }
            Service::Compile => match self.code.function(FunctionId::new(a as usize)) {
                Some(address) => self.results[0] = address as i64,
                None => {
                    self.machine.has_declined = true;
                    self.unwind_for(Cause::Declined);
                }
            },
            Service::Refuel => self.refuel()?,
            Service::Leave => {
                self.machine.discard_locals(a as usize);
                self.machine.landings.end_below(b as usize - 1);
            }
            Service::Unwind => self.unwind(a as usize, b as usize),
            Service::End => {
                let end = self.end()?;
                self.unwind_for(Cause::Ended(self.machine.point, Ok(end)));
            }
            Service::Overflow => return Err(Stop::Undefined(Undefined::Overflow)),
            Service::TooDeep => return Err(Stop::TooLong),
        }
        Ok(())
    }

    fn pay(&mut self) {
        let steps = self.steps();
        burn(Work::CompiledStep, steps.saturating_sub(self.paid));
        self.paid = steps;
    }

    fn refuel(&mut self) -> Outcome {
        self.pay();
        let steps = self.steps();
        if steps > self.most_steps || self.budget.is_spent() {
            return Err(Stop::TooLong);
        }
        self.fuel = (self.most_steps - steps).min(TANK) as i64;
        self.granted = steps + self.fuel as u64;
        Ok(())
    }

    fn end(&mut self) -> Outcome<End> {
        match *self.step() {
            Step::Do(Instruction::Target(target), _) => {
                self.machine.reach(target).ok_or(Stop::Unmodelled)
            }
            Step::Do(Instruction::Require(_, kind), _) => Err(Stop::Undefined(kind)),
            Step::Halt => Ok(End::Halted),
            Step::Do(..) | Step::Branch(..) | Step::Return | Step::Escape(_) => {
                Err(Stop::Unmodelled)
            }
        }
    }

    fn perform(&mut self, depth: usize) -> Outcome {
        let Step::Do(instruction, next) = self.step() else { return Err(Stop::Unmodelled) };
        let machine = &mut *self.machine;
        let input = self.input;
        match instruction {
            Instruction::SetJump { result, buffer, bytes } => {
                machine.set_jump_at(depth, *result, (buffer, *bytes), *next, input)?;
            }
            Instruction::LongJump { buffer, value } => {
                let (landing, value) = machine.aim_jump(buffer, value, input)?;
                self.unwind_for(Cause::Jump(landing, value));
            }
            Instruction::Copy(copy) => {
                machine.perform(instruction, input)?;
                self.show(&copy.from)?;
                self.show(&copy.to)?;
                self.results[0] = self.room_after(&copy.to, &copy.bytes)?;
            }
            Instruction::Fill(fill) => {
                machine.perform(instruction, input)?;
                self.show(&fill.to)?;
                self.results[0] = self.room_after(&fill.to, &fill.bytes)?;
            }
            Instruction::Memory(operation) => {
                machine.perform(instruction, input)?;
                match **operation {
                    MemoryOp::Renew { object, .. } => self.prepare(object)?,
                    MemoryOp::Allocate { object, site, .. }
                        if machine.module.site(site).kind == SiteKind::Heap =>
                    {
                        self.prepare(object)?;
                    }
                    _ => {}
                }
            }
            _ => machine.perform(instruction, input)?,
        }
        Ok(())
    }

    /// Opens the window of an object that has just been used.
    fn show(&mut self, pointer: &Pointer) -> Outcome {
        let object = self.machine.registers.value(&pointer.object)? as i64;
        if self.machine.memory.size(object).is_some() {
            self.machine.memory.open_window(object);
        }
        Ok(())
    }

    /// Makes the first bytes of an object that has just been made, which saves a call at its first use.
    fn prepare(&mut self, object: VarId) -> Outcome {
        let object = self.machine.registers.get(object) as i64;
        self.machine.memory.prepare(object, self.input)
    }

    /// How many of an object's bytes follow those that were written.
    fn room_after(&self, start: &Pointer, bytes: &Expr) -> Outcome<i64> {
        let Machine { registers, memory, .. } = &*self.machine;
        let start = registers.place(start)?;
        let bytes = registers.value(bytes)?;
        let size = memory.size(start.object).map_or(i128::from(u32::MAX), i128::from);
        Ok((size - start.offset - bytes) as i64)
    }

    fn admit(&mut self, place: Place) -> Outcome {
        let Step::Do(Instruction::Memory(operation), _) = self.step() else {
            return Err(Stop::Unmodelled);
        };
        let pointer_bytes = self.machine.module.interface.pointer_bytes;
        let memory = &mut self.machine.memory;
        match &**operation {
            MemoryOp::Load(_, access) => {
                memory.admit(place, access.cell.bytes(pointer_bytes), false, self.input)
            }
            MemoryOp::Store { access, initialises, .. } => {
                let bytes = access.cell.bytes(pointer_bytes);
                memory.admit(place, bytes, !initialises, self.input)?;
                memory.note_written(place, bytes);
                Ok(())
            }
            _ => Err(Stop::Unmodelled),
        }
    }

    fn unwind(&mut self, locals: usize, depth: usize) {
        let call = self.machine.point;
        match self.cause {
            Some(Cause::Jump(landing, value)) if landing.depth == depth => {
                self.machine.discard_locals(locals);
                self.machine.landings.end_below(depth);
                self.results = [landing.resume.node.index() as i64, value as i64];
                self.cause = None;
                self.is_unwinding = 0;
            }
            Some(Cause::Ended(..)) if self.machine.memory.record.is_some() => {
                self.machine.frames.push(Frame {
                    call,
                    resume: call,
                    results: &[],
                    base: 0,
                    locals,
                });
            }
            Some(_) | None => {}
        }
    }
}
