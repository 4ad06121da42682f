//! Copies and fills of a few bytes, such as the assignment of a small struct.

use super::accesses::{BYTES, Pair};
use super::emitter::Emitter;
use crate::memory::Window;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use module::{Copying, Expr, Filling, Instruction, Overlap};
use std::mem::offset_of;

/// Words of one width that together cover some bytes. The last two may overlap.
pub struct Pieces {
    ty: Type,
    offsets: Vec<i32>,
    bytes: i32,
}

const MOST_BYTES: i128 = 64;

impl Emitter<'_> {
    /// `None` for too many bytes, for a number that only a run knows, and where the gap is watched.
    pub fn pieces(&self, bytes: &Expr) -> Option<Pieces> {
        let is_watched = self.cells.gap_of.contains_key(&self.node);
        let bytes =
            bytes.constant().filter(|it| (1..=MOST_BYTES).contains(it) && !is_watched)? as i32;
        let width = 1 << bytes.min(8).ilog2();
        let offsets = (0..bytes).step_by(width as usize).map(|at| at.min(bytes - width)).collect();
        Some(Pieces { ty: Type::int_with_byte_size(width as u16)?, offsets, bytes })
    }

    pub fn copy(&mut self, copy: &Copying, pieces: &Pieces, instruction: &Instruction) {
        let (to, from) = (self.pair(&copy.to), self.pair(&copy.from));
        let (target, is_writable) = self.span(to, pieces, offset_of!(Window, writable));
        let (source, is_readable) = self.span(from, pieces, offset_of!(Window, readable));
        let mut is_usual = self.out.ins().band(is_writable, is_readable);
        if copy.overlap == Overlap::Undefined {
            let distance = self.out.ins().isub(target, source);
            let distance = self.out.ins().iabs(distance);
            let is_apart = self.out.ins().icmp_imm_s(
                IntCC::SignedGreaterThanOrEqual,
                distance,
                i64::from(pieces.bytes),
            );
            is_usual = self.out.ins().band(is_usual, is_apart);
        }
        self.inline_if(is_usual, instruction, |emitter| {
            let load = |&at: &i32| emitter.out.ins().load(pieces.ty, BYTES, source, at);
            let words: Vec<_> = pieces.offsets.iter().map(load).collect();
            for (word, &at) in words.into_iter().zip(&pieces.offsets) {
                emitter.out.ins().store(BYTES, word, target, at);
            }
        });
    }

    pub fn fill(&mut self, fill: &Filling, pieces: &Pieces, instruction: &Instruction) {
        let (byte, to) = (self.value(&fill.byte), self.pair(&fill.to));
        let (target, is_writable) = self.span(to, pieces, offset_of!(Window, writable));
        self.inline_if(is_writable, instruction, |emitter| {
            let byte = emitter.out.ins().band_imm_u(byte, 0xFF);
            let mut word = emitter.out.ins().imul_imm_s(byte, 0x0101_0101_0101_0101);
            if pieces.ty != I64 {
                word = emitter.out.ins().ireduce(pieces.ty, word);
            }
            for &at in &pieces.offsets {
                emitter.out.ins().store(BYTES, word, target, at);
            }
        });
    }

    /// Where the bytes lie if the window admits them all, and whether it does.
    fn span(
        &mut self,
        Pair { object, offset }: Pair,
        pieces: &Pieces,
        limits: usize,
    ) -> (Value, Value) {
        let (window, limit) = self.limit(object, limits, 0);
        let last = self.out.ins().iadd_imm_s(offset, i64::from(pieces.bytes - 1));
        let farthest = self.out.ins().umax(offset, last);
        (
            self.bytes_at(window, offset),
            self.out.ins().icmp(IntCC::UnsignedLessThan, farthest, limit),
        )
    }

    /// Otherwise the instruction is interpreted.
    fn inline_if(
        &mut self,
        is_usual: Value,
        instruction: &Instruction,
        inline: impl FnOnce(&mut Self),
    ) {
        let [usual, cold, after] = [(); 3].map(|()| self.out.create_block());
        self.out.set_cold_block(cold);
        self.out.ins().brif(is_usual, usual, &[], cold, &[]);
        self.go_on_in(cold);
        self.interpret_rarely(instruction);
        self.resume(after, &[]);
        self.go_on_in(usual);
        inline(self);
        self.out.ins().jump(after, &[]);
        self.go_on_in(after);
    }
}
