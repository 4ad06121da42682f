//! Memory as one array for each type and member that is read.
//!
//! Each array agrees with real memory at all the cells that its loads may read. So a store of the same
//! type goes into every array whose loads it may meet, whichever member it names.

use super::builder::{Change, Class, LocalBuilder, Memory, Write};
use crate::flowgraph::{ArrayShape, Initial, Instruction, Step};
use module::{Access, Cell, Emitter, Expr, OBJECT, OFFSET, VarId};

fn index(access: &Access) -> [Expr; 2] {
    [access.pointer.object.clone(), access.pointer.offset.clone()]
}

impl LocalBuilder<'_> {
    pub(super) fn load(&mut self, to: &[VarId], access: &Access) {
        let mut access = access.clone();
        // The pointer may be held in the variables that are loaded.
        if access.cell == Cell::Pointer {
            access.pointer.object = self.out.held(access.pointer.object, OBJECT);
            access.pointer.offset = self.out.held(access.pointer.offset, OFFSET);
        }
        let class = self.class_of(&access);
        let point = self.point();
        self.memory.classes[class].loads.push(point);
        let parts = to.iter().copied().chain(self.sizes.get(&to[0]).copied());
        for (part, &array) in parts.zip(&self.memory.classes[class].arrays) {
            self.out.emit(Instruction::Load(part, array, index(&access)));
        }
    }

    fn class_of(&mut self, access: &Access) -> usize {
        let is_same = |class: &Class| class.cell == access.cell && class.label == access.label;
        if let Some(known) = self.memory.classes.iter().position(is_same) {
            return known;
        }
        let types = match access.cell {
            Cell::Int(ty) => vec![ty],
            Cell::Pointer => vec![OBJECT, OFFSET, OFFSET],
        };
        let mut arrays = Vec::new();
        for ty in types {
            let array = self.out.variable(&format!("memory{}", access.label), ty);
            self.out.program[array].array =
                Some(ArrayShape { stride: 1, first: 0, initial: Initial::Arbitrary });
            arrays.push(array);
        }
        self.memory.classes.push(Class {
            cell: access.cell,
            label: access.label.clone(),
            arrays,
            loads: Vec::new(),
        });
        self.memory.classes.len() - 1
    }

    pub(super) fn store(&mut self, access: Access, mut parts: Vec<Expr>) {
        if access.cell == Cell::Pointer {
            let size = self.size_of(&parts[0]);
            parts.push(size);
        }
        self.note(Change::Store(access, parts));
    }

    pub(super) fn note_write(&mut self) {
        self.note(Change::AsFound);
    }

    pub(super) fn note_write_of_all(&mut self) {
        self.note(Change::Anything);
    }

    fn note(&mut self, effect: Change) {
        self.memory.writes.push(Write { node: self.out.cursor, point: self.point(), effect });
        self.out.emit(Instruction::Skip);
    }

    pub(super) fn resolve_writes(&mut self) {
        let Memory { classes, writes } = std::mem::take(&mut self.memory);
        for Write { node, point, effect } in writes {
            let Step::Do(_, next) = self.out.program[node].step else { continue };
            self.out.context.point = point;
            self.out.move_to(node);
            let mut lost = Vec::new();
            for class in &classes {
                let changes = class.loads.iter().any(|&load| self.facts.may_change(point, load));
                let cuts = || class.loads.iter().any(|&load| self.facts.may_cut(point, load));
                match &effect {
                    Change::Store(..) | Change::AsFound if !changes => {}
                    Change::Store(access, parts) if access.cell == class.cell && !cuts() => {
                        for (&array, part) in class.arrays.iter().zip(parts) {
                            self.out.emit(Instruction::Store(array, index(access), part.clone()));
                        }
                    }
                    Change::Store(..) | Change::AsFound | Change::Anything => {
                        lost.extend(&class.arrays)
                    }
                }
            }
            self.make_arbitrary(lost);
            self.out.goto(next);
        }
    }
}
