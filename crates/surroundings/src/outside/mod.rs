//! Code that is not there to see: functions without a body, and handlers of interrupts and signals.

pub mod assumptions;
pub mod barrier;
pub mod externals;
pub mod handlers;
pub mod interrupts;
pub mod mentions;
pub mod stubs;
