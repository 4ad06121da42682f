//! What the lines of one file refer to.

use super::attributes::{Groups, Qualities};
use super::cursor::{Cursor, Read, unknown};
use super::debug::DebugInfo;
use super::types::Types;
use crate::ir::{GlobalId, Leaf, Ty};
use rustc_hash::FxHashMap;

/// A value in registers has at most so many scalars.
const MOST_LEAVES: usize = 64;

#[derive(Default)]
pub struct Context<'t> {
    pub types: Types<'t>,
    pub groups: Groups<'t>,
    pub debug: DebugInfo<'t>,
    pub globals: FxHashMap<&'t str, GlobalId>,
}

impl<'t> Context<'t> {
    pub fn qualities(&mut self, cursor: &mut Cursor<'t>) -> Read<Qualities> {
        let mut qualities = Qualities::default();
        self.more_qualities(cursor, &mut qualities)?;
        Ok(qualities)
    }

    pub fn more_qualities(
        &mut self,
        cursor: &mut Cursor<'t>,
        qualities: &mut Qualities,
    ) -> Read<()> {
        qualities.read(cursor, &mut self.types, &self.groups)
    }

    pub fn global(&self, cursor: &mut Cursor<'t>) -> Read<GlobalId> {
        let name = cursor.name('@')?;
        self.globals.get(name).map_or_else(|| unknown("name", name), |&id| Ok(id))
    }
}

pub fn leaves(ty: &Ty) -> Read<Vec<Leaf>> {
    ty.leaves(MOST_LEAVES).ok_or_else(|| "so large a value in registers".into())
}

/// The name of a node of metadata, with its sign.
pub fn node_name<'t>(cursor: &mut Cursor<'t>) -> Read<&'t str> {
    let text = cursor.rest();
    let number = cursor.name('!')?;
    text.get(..=number.len()).map_or_else(|| cursor.fail(), Ok)
}

/// The node that a line's `!dbg` names.
pub fn debug_node(line: &str) -> Option<&str> {
    let start = memchr::memmem::rfind(line.as_bytes(), b"!dbg !")? + "!dbg ".len();
    node_name(&mut Cursor::new(&line[start..])).ok()
}
