//! The text of a file that holds code. The IR's places lead into it.

use crate::ir::Location;
use std::cell::OnceCell;
use std::sync::Arc;

pub struct Path {
    pub name: Arc<str>,
    pub is_system: bool,
    text: OnceCell<Arc<[u8]>>,
    line_starts: OnceCell<Vec<usize>>,
}

impl Path {
    /// Without a `text`, the file is read when that is needed.
    pub fn new(name: Arc<str>, is_system: bool, text: Option<Arc<[u8]>>) -> Self {
        let text = text.map_or_else(OnceCell::new, OnceCell::from);
        Self { name, is_system, text, line_starts: OnceCell::new() }
    }

    /// Empty if it cannot be read.
    pub fn text(&self) -> &Arc<[u8]> {
        self.text.get_or_init(|| {
            // A line marker may name anything, such as a device.
            let path = std::path::Path::new(&*self.name);
            path.is_file().then(|| std::fs::read(path).ok()).flatten().unwrap_or_default().into()
        })
    }

    pub fn line_start(&self, line: u32) -> Option<usize> {
        let starts = self.line_starts.get_or_init(|| {
            [0].into_iter()
                .chain(memchr::memchr_iter(b'\n', self.text()).map(|end| end + 1))
                .collect()
        });
        starts.get(line.checked_sub(1)? as usize).copied()
    }

    pub fn line(&self, line: u32) -> &[u8] {
        let rest = self.line_start(line).map_or(&[][..], |start| &self.text()[start..]);
        &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())]
    }

    pub fn between(&self, from: Location, to: Location) -> Option<&[u8]> {
        let offset =
            |at: Location| Some(self.line_start(at.line)? + at.column.saturating_sub(1) as usize);
        self.text().get(offset(from)?..offset(to)?)
    }
}
