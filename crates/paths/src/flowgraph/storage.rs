//! The interpreter's arrays. An object's cells come into being as they are first touched.

use super::{Initial, Input, Program, ValueType, VarId};
use base::numbers::IntType;
use base::{Work, burn};
use rustc_hash::FxHashMap;

pub struct Array {
    id: VarId,
    ty: IntType,
    stride: u64,
    first: u64,
    initial: Initial,
    places: FxHashMap<i64, usize>,
    rows: Vec<Row>,
    /// The largest row of an earlier run. Fresh memory costs more than the run that fills it.
    spare: Vec<i64>,
    /// The last object used, and its place among `rows`.
    recent: Option<(i64, usize)>,
}

#[derive(Clone, Default)]
struct Row {
    cells: Vec<i64>,
    zeroed: bool,
}

/// What the arrays of one run share.
pub struct Supply<'a> {
    pub input: &'a Input,
    /// The objects whose initial content is an input.
    pub parameters: &'a [i64],
    /// How many more cells the run may hold.
    pub room: u64,
    /// Whether any cell came from the input, and whether any was uninitialised.
    pub used_input: bool,
    pub used_junk: bool,
}

impl Array {
    pub fn new(program: &Program, id: VarId) -> Option<Self> {
        let shape = program[id].array?;
        Some(Self {
            id,
            ty: program[id].ty,
            stride: shape.stride,
            first: shape.first,
            initial: shape.initial,
            places: FxHashMap::default(),
            rows: Vec::new(),
            spare: Vec::new(),
            recent: None,
        })
    }

    pub fn clear(&mut self) {
        self.places.clear();
        for row in self.rows.drain(..) {
            if row.cells.capacity() > self.spare.capacity() {
                self.spare = row.cells;
            }
        }
        self.spare.clear();
        self.recent = None;
    }

    /// `None` when the run is out of room.
    #[inline]
    pub fn load(&mut self, object: i128, offset: i128, supply: &mut Supply) -> Option<i128> {
        let word = *self.cell(object as i64, offset as u64, false, supply)?;
        Some(if self.ty.signed { word.into() } else { (word as u64).into() })
    }

    #[inline]
    pub fn store(
        &mut self,
        object: i128,
        offset: i128,
        value: i128,
        supply: &mut Supply,
    ) -> Option<()> {
        *self.cell(object as i64, offset as u64, true, supply)? = value as i64;
        Some(())
    }

    pub fn reset(&mut self, object: i128, zeroed: bool, supply: &mut Supply) {
        let place = self.place(object as i64);
        supply.room += self.rows[place].cells.len() as u64;
        self.rows[place].cells.clear();
        self.rows[place].zeroed = zeroed;
    }

    pub fn copy(&mut self, to: i128, from: i128, end: i128, supply: &mut Supply) -> Option<()> {
        let count = (end.max(0) as u64).saturating_sub(self.first).div_ceil(self.stride);
        if count > 0 {
            self.cell(from as i64, (count - 1) * self.stride, false, supply)?;
        }
        let (to, from) = (self.place(to as i64), self.place(from as i64));
        supply.room = supply.room.checked_sub(count)?;
        burn(Work::NewCell, count);
        self.rows[to] =
            Row { cells: self.rows[from].cells[..count as usize].to_vec(), zeroed: false };
        Some(())
    }

    /// How many cells of the object the run has touched, counted from its start.
    pub fn extent(&self, object: i64) -> u64 {
        self.places.get(&object).map_or(0, |&place| self.rows[place].cells.len() as u64)
    }

    #[inline]
    fn place(&mut self, object: i64) -> usize {
        match self.recent {
            Some((recent, place)) if recent == object => place,
            _ => {
                let place = *self.places.entry(object).or_insert(self.rows.len());
                if place == self.rows.len() {
                    self.rows.push(Row::default());
                }
                self.recent = Some((object, place));
                place
            }
        }
    }

    #[inline]
    fn cell(
        &mut self,
        object: i64,
        offset: u64,
        writing: bool,
        supply: &mut Supply,
    ) -> Option<&mut i64> {
        let place = self.place(object);
        let index = if self.stride.is_power_of_two() {
            offset >> self.stride.trailing_zeros()
        } else {
            offset / self.stride
        };
        if index >= self.rows[place].cells.len() as u64 {
            self.grow(object, place, index, writing, supply)?;
        }
        self.rows[place].cells.get_mut(index as usize)
    }

    fn grow(
        &mut self,
        object: i64,
        place: usize,
        index: u64,
        writing: bool,
        supply: &mut Supply,
    ) -> Option<()> {
        /// What a row costs beside its cells, in cells.
        const ROW_COST: u64 = 12;
        let row = &mut self.rows[place];
        let first = row.cells.len() as u64;
        supply.room = supply.room.checked_sub(
            (index - first)
                .checked_add(1 + if row.cells.capacity() == 0 { ROW_COST } else { 0 })?,
        )?;
        burn(Work::NewCell, index - first + 1);
        if row.cells.capacity() == 0 {
            burn(Work::NewRow, 1);
            row.cells = std::mem::take(&mut self.spare);
        }
        let uses_old_content = !writing || index > first;
        if row.zeroed || self.initial == Initial::Zero || !uses_old_content {
            row.cells.resize(index as usize + 1, 0);
            return Some(());
        }

        let listed = supply.input.memory.get(&(self.id, object));
        let is_parameter = supply.parameters.contains(&object);
        if is_parameter {
            supply.used_input = true;
        } else {
            supply.used_junk = true;
        }
        let fill = if is_parameter { supply.input.fill } else { supply.input.junk };
        for at in first..=index {
            let value = listed
                .and_then(|cells| cells.get(at))
                .unwrap_or_else(|| fill.value(self.id.index() as u64, at, ValueType::Int(self.ty)));
            row.cells.push(if self.initial == Initial::Pointer {
                -i64::from(value != 0 && !is_parameter)
            } else {
                self.ty.wrap_word(value) as i64
            });
        }
        Some(())
    }
}
