//! What the lowering is asked for.

use builder::Criteria;
use module::Module;
use surroundings::{Settings, TargetSpec};

pub struct Request {
    /// An empty one, with the checks and the assumptions.
    pub module: Module,
    pub criteria: Criteria,
    pub settings: Settings,
    pub targets: Vec<TargetSpec>,
    /// Whether each failing assertion is a target, and each exception that nothing catches.
    pub asks_for_assertions: bool,
    pub covers: bool,
}
