//! Concrete runs of a flowgraph. They are several times as fast as those of the module, and the
//! flowgraph tells how far each branch is from a target.

mod climbing;
mod enumeration;
mod genome;
mod sampler;
mod sequence;

pub use climbing::Climber;
pub use enumeration::{InputBox, enumerate};
pub use sampler::Sampler;
