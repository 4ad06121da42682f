//! The cells that make up a type, for copying or filling it cell by cell.

use super::Cell;
use base::numbers::IntType;
use std::sync::Arc;

#[derive(Debug)]
pub struct Layout {
    pub bytes: u64,
    pub parts: Parts,
}

#[derive(Debug)]
pub enum Parts {
    Cell(Cell),
    Elements(Arc<Layout>, u64),
    /// In ascending order and with no gaps: padding is listed byte by byte.
    Members(Vec<Part>),
}

#[derive(Debug)]
pub struct Part {
    pub offset: u64,
    /// Such as `.next`; empty for padding.
    pub label: String,
    pub layout: Arc<Layout>,
}

impl Layout {
    pub fn byte() -> Arc<Self> {
        Arc::new(Self { bytes: 1, parts: Parts::Cell(Cell::Int(IntType::BYTE)) })
    }

    /// Each cell with its offset, unless there are more than `most`.
    pub fn cells(&self, most: usize) -> Option<Vec<(u64, Cell)>> {
        let mut cells = Vec::new();
        self.add_cells(0, most, &mut cells)?;
        Some(cells)
    }

    fn add_cells(&self, start: u64, most: usize, cells: &mut Vec<(u64, Cell)>) -> Option<()> {
        match &self.parts {
            Parts::Cell(cell) => cells.push((start, *cell)),
            Parts::Elements(element, _) if element.bytes == 0 => {}
            Parts::Elements(element, count) => {
                for index in 0..*count {
                    element.add_cells(start + index * element.bytes, most, cells)?;
                }
            }
            Parts::Members(members) => {
                for member in members {
                    member.layout.add_cells(start + member.offset, most, cells)?;
                }
            }
        }
        (cells.len() <= most).then_some(())
    }
}
