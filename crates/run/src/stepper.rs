//! A run that goes one node at a time, and shows its variables and its memory in between.

use super::Placement;
use super::machine::{Flow, Machine};
use crate::place::Place;
use crate::stop::Stop;
use module::{Cell, Function, Input, Module, Point, Pointer, SiteId, Undefined, VarId};

pub struct Stepper<'a> {
    machine: Machine<'a>,
    input: Input,
}

/// What has become of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stepped {
    Onward,
    /// The run is still at the node.
    Undefined(Undefined),
    Ended,
}

impl<'a> Stepper<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut machine = Machine::new(module);
        // No small number is an address there, and no base is aligned better than it has to be.
        machine.placement = Placement::Packed;
        Self { machine, input: Input::default() }
    }

    pub fn start(&mut self, input: &Input) {
        self.machine.reset();
        self.input.clone_from(input);
    }

    /// Executes the current node as `function` has it, which is the current one or has the same nodes.
    pub fn step(&mut self, function: &'a Function) -> Stepped {
        match self.machine.step(function, &self.input) {
            Ok(Flow::Onward | Flow::Turned) => Stepped::Onward,
            Err(Stop::Undefined(kind)) => Stepped::Undefined(kind),
            Ok(Flow::Ended(_)) | Err(Stop::Unmodelled | Stop::TooLong) => Stepped::Ended,
        }
    }

    pub fn point(&self) -> Point {
        self.machine.point
    }

    /// How many calls are waiting.
    pub fn depth(&self) -> usize {
        self.machine.frames.len()
    }

    /// The call that the current function returns to.
    pub fn call(&self) -> Option<Point> {
        self.machine.calls().next()
    }

    pub fn value(&self, variable: VarId) -> i128 {
        self.machine.registers.get(variable)
    }

    /// `None` where computing it overflows.
    pub fn place(&self, pointer: &Pointer) -> Option<Place> {
        self.machine.registers.place(pointer).ok()
    }

    pub fn place_at(&self, address: u64) -> Place {
        self.machine.memory.place(address)
    }

    /// `None` for what is no object, or has long been dead.
    pub fn site(&self, object: i64) -> Option<SiteId> {
        self.machine.memory.site(object)
    }

    /// That of an object that lives.
    pub fn size(&self, object: i64) -> Option<u64> {
        self.machine.memory.size(object)
    }

    /// A number, or a pointer's address. `None` where the program could not read it.
    pub fn load(&mut self, place: Place, cell: Cell) -> Option<i128> {
        let word = self.machine.memory.load(place, cell, &self.input).ok()?;
        Some(if let Cell::Int(ty) = cell { ty.wrap_word(word) } else { word })
    }
}
