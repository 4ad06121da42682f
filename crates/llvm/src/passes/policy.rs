//! What the question asks of the passes.

use crate::ir::GlobalId;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Policy {
    /// Whether the compiler may be another than Clang.
    pub doubts_compiler: bool,
    pub checks_uninitialised: bool,
    /// Whether a pointer that nothing reads must still hold its block.
    pub keeps_pointers: bool,
    /// Whether each call must have a frame.
    pub keeps_frames: bool,
    /// The functions whose calls are targets.
    pub watched: FxHashSet<GlobalId>,
}
