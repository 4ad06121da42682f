//! Loads, stores and the operations on pointers. The usual case of each is inline.

use super::emitter::{Emitter, OWN};
use crate::addresses::MIDDLE;
use crate::compiled::runtime::{Runtime, Service};
use crate::memory::{WIDTHS, WINDOWS, Window};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use module::{Access, Cell, Expr, Instruction, MemoryOp, Pointer, VarId, WILD};
use std::mem::offset_of;

/// For an object's bytes, which may lie at any address.
pub const BYTES: MemFlagsData = MemFlagsData::new().with_notrap();

/// The value of a pointer.
#[derive(Clone, Copy)]
pub struct Pair {
    pub object: Value,
    pub offset: Value,
}

/// An access that the code makes itself.
#[derive(Clone, Copy)]
struct Width {
    /// Its place among [`WIDTHS`].
    index: usize,
    ty: Type,
}

impl Emitter<'_> {
    pub fn operate(&mut self, operation: &MemoryOp, instruction: &Instruction) {
        match operation {
            MemoryOp::Load(to, access) if let Some(width) = self.width(access) => {
                self.load(to, access, width);
            }
            MemoryOp::Store { access, parts, .. } if let Some(width) = self.width(access) => {
                self.store(access, parts, width);
            }
            MemoryOp::TestNull(pointer) => {
                let pointer = self.pair(pointer);
                let is_plain = self.is_plain(pointer);
                self.interpret_unless(is_plain, instruction);
            }
            MemoryOp::Identify(object) => {
                let object = self.value(object);
                let is_known = self.out.ins().icmp_imm_s(IntCC::NotEqual, object, WILD as i64);
                self.interpret_unless(is_known, instruction);
            }
            MemoryOp::Equate(to, a, b) if self.is_fresh(*to, instruction) => {
                let (a, b) = (self.pair(a), self.pair(b));
                let objects = self.out.ins().bxor(a.object, b.object);
                let offsets = self.out.ins().bxor(a.offset, b.offset);
                let difference = self.out.ins().bor(objects, offsets);
                let are_equal = self.is_zero(difference);
                let are_equal = self.out.ins().uextend(I64, are_equal);
                self.assign(*to, &[are_equal]);
                let (a, b) = (self.is_plain(a), self.is_plain(b));
                let are_plain = self.out.ins().band(a, b);
                self.interpret_unless(are_plain, instruction);
            }
            MemoryOp::Distance(to, a, b) if self.is_fresh(*to, instruction) => {
                let (a, b) = (self.pair(a), self.pair(b));
                let distance = self.out.ins().isub(a.offset, b.offset);
                self.assign(*to, &[distance]);
                // Masked, a negative number equals no pointer's object.
                let natural = self.out.ins().band_imm_u(a.object, i64::from(u32::MAX));
                let is_within = self.out.ins().icmp(IntCC::Equal, natural, b.object);
                self.interpret_unless(is_within, instruction);
            }
            MemoryOp::AddressOf(to, pointer) if self.code.module.interface.pointer_bytes == 8 => {
                let pointer = self.pair(pointer);
                let address = self.address(pointer);
                self.assign(*to, &[address]);
            }
            MemoryOp::Uninitialised(object) => self.take_junk(*object, instruction),
            // The return discards them.
            MemoryOp::Release { .. } if self.is_before_return() => {}
            _ if operation.is_for_proofs() => {}
            _ => self.interpret(instruction),
        }
    }

    /// Whether the variable is one word, and the instruction does not read it.
    fn is_fresh(&self, variable: VarId, instruction: &Instruction) -> bool {
        let mut read = Vec::new();
        for expr in instruction.operands().read {
            expr.add_variables(&mut read);
        }
        self.variables[variable.index()].len() == 1 && !read.contains(&variable)
    }

    fn width(&self, access: &Access) -> Option<Width> {
        let bytes = access.cell.bytes(self.code.module.interface.pointer_bytes);
        let index = WIDTHS.iter().position(|&width| width == bytes)?;
        Some(Width { index, ty: Type::int_with_byte_size(bytes as u16)? })
    }

    pub fn pair(&mut self, pointer: &Pointer) -> Pair {
        Pair { object: self.value(&pointer.object), offset: self.value(&pointer.offset) }
    }

    fn load(&mut self, to: &[VarId], access: &Access, width: Width) {
        let place = self.admitted(access, width, offset_of!(Window, readable));
        let mut word = self.out.ins().load(width.ty, BYTES, place, 0);
        let is_signed = matches!(access.cell, Cell::Int(ty) if ty.signed);
        if width.ty != I64 && is_signed {
            word = self.out.ins().sextend(I64, word);
        } else if width.ty != I64 {
            word = self.out.ins().uextend(I64, word);
        }
        match access.cell {
            Cell::Int(ty) => {
                if u32::from(ty.bits) < width.ty.bits() {
                    word = self.wrap(word, ty);
                }
                let words = [word, self.upper_word(word, ty)];
                self.assign(to[0], &words);
            }
            Cell::Pointer => self.assign_pointer(to, word),
        }
    }

    pub fn assign_pointer(&mut self, to: &[VarId], address: Value) {
        let pointer = self.pointer_at(address);
        self.assign(to[0], &[pointer.object]);
        self.assign(to[1], &[pointer.offset]);
    }

    fn store(&mut self, access: &Access, parts: &[Expr], width: Width) {
        let mut word = self.value(&parts[0]);
        if access.cell == Cell::Pointer && !parts.iter().all(|part| *part == Expr::Const(0)) {
            let stored = Pair { object: word, offset: self.value(&parts[1]) };
            word = self.address(stored);
        }
        if width.ty != I64 {
            word = self.out.ins().ireduce(width.ty, word);
        }
        let place = self.admitted(access, width, offset_of!(Window, writable));
        self.out.ins().store(BYTES, word, place, 0);
    }

    fn window(&mut self, object: Value) -> Value {
        let index = self.out.ins().band_imm_u(object, WINDOWS as i64 - 1);
        let offset = self.out.ins().ishl_imm_u(index, i64::from(size_of::<Window>().ilog2()));
        self.out.ins().iadd(self.windows, offset)
    }

    /// Where the accessed bytes lie, once they have been checked against the window's `limits`.
    fn admitted(&mut self, access: &Access, width: Width, limits: usize) -> Value {
        let Pair { object, offset } = self.pair(&access.pointer);
        let (window, limit) = self.limit(object, limits, width.index);
        let is_admitted = self.out.ins().icmp(IntCC::UnsignedLessThan, offset, limit);
        self.unless(is_admitted, &[], |emitter| {
            emitter.ask_rarely(Service::Admit, [object, offset]);
            Vec::new()
        });
        if self.cells.gap_of.contains_key(&self.node) {
            let size = self.out.ins().load(I64, OWN, window, offset_of!(Window, size) as i32);
            let room = self.out.ins().isub(size, offset);
            self.note_gap(room);
        }
        self.bytes_at(window, offset)
    }

    /// The object's window, and the first offset that it does not admit at one of the [`WIDTHS`].
    pub fn limit(&mut self, object: Value, limits: usize, width: usize) -> (Value, Value) {
        let window = self.window(object);
        let shown = self.out.ins().load(I64, OWN, window, offset_of!(Window, object) as i32);
        let is_shown = self.out.ins().icmp(IntCC::Equal, shown, object);
        let limit = self.out.ins().uload32(OWN, window, (limits + width * size_of::<u32>()) as i32);
        let none = self.constant(0);
        (window, self.out.ins().select(is_shown, limit, none))
    }

    pub fn bytes_at(&mut self, window: Value, offset: Value) -> Value {
        let bytes = self.out.ins().load(I64, OWN, window, offset_of!(Window, bytes) as i32);
        self.out.ins().iadd(bytes, offset)
    }

    fn pointer_at(&mut self, address: Value) -> Pair {
        let object = self.out.ins().ushr_imm_u(address, 32);
        let within = self.out.ins().band_imm_u(address, i64::from(u32::MAX));
        let offset = self.out.ins().iadd_imm_s(within, -MIDDLE as i64);
        let offset = self.out.ins().select(address, offset, address);
        let window = self.window(object);
        let tag = self.out.ins().load(I64, OWN, window, offset_of!(Window, address_tag) as i32);
        let tag = self.out.ins().select(address, tag, address);
        let is_known = self.out.ins().icmp(IntCC::Equal, tag, object);
        let parts = self.unless(is_known, &[object, offset], |emitter| {
            emitter.ask_rarely(Service::Locate, [address; 2]);
            vec![emitter.result(0), emitter.result(1)]
        });
        Pair { object: parts[0], offset: parts[1] }
    }

    fn address(&mut self, Pair { object, offset }: Pair) -> Value {
        let within = self.out.ins().iadd_imm_s(offset, MIDDLE as i64);
        let upper = self.out.ins().ishl_imm_u(object, 32);
        let numbered = self.out.ins().bor(upper, within);
        let is_object = self.out.ins().icmp_imm_s(IntCC::SignedGreaterThan, object, 0);
        let address = self.out.ins().select(is_object, numbered, offset);
        let span = self.field(offset_of!(Runtime, address_span));
        // The lowest offset has no address, and so wraps round here.
        let rank = self.out.ins().iadd_imm_s(within, -1);
        let mut is_usual = self.out.ins().icmp(IntCC::UnsignedLessThan, rank, span);
        if let Some(device) = self.code.device {
            let is_other = self.out.ins().icmp_imm_s(IntCC::NotEqual, object, device);
            is_usual = self.out.ins().band(is_usual, is_other);
        }
        self.unless(is_usual, &[address], |emitter| {
            emitter.ask_rarely(Service::Address, [object, offset]);
            vec![emitter.result(0)]
        })[0]
    }

    /// Whether it leads to an object, or is null.
    fn is_plain(&mut self, Pair { object, offset }: Pair) -> Value {
        let is_object = self.out.ins().icmp_imm_s(IntCC::SignedGreaterThan, object, 0);
        let bits = self.out.ins().bor(object, offset);
        let is_null = self.is_zero(bits);
        self.out.ins().bor(is_object, is_null)
    }
}
