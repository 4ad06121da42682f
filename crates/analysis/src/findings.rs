//! What the work on the obligations has found so far.

use super::verdict::{Doubt, Footing};
use module::{Hazard, TargetId};
use rustc_hash::{FxHashMap, FxHashSet};
use search::Fault;

#[derive(Clone, Default)]
pub struct Findings {
    /// The hazards that the engines have ruled out, each with the footing of that proof.
    pub ruled_out: FxHashMap<Hazard, Footing>,
    pub met: FxHashMap<Hazard, Fault>,
    /// The targets that are proved for the executions that go on, too.
    pub upheld: FxHashSet<TargetId>,
    /// Those whose executions go on to a further hazard, which an input meets.
    pub fallen: FxHashMap<TargetId, Doubt>,
}
