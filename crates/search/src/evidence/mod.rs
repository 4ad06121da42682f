//! What a search may hand in, and how a candidate becomes that.
//!
//! A [`Confirmer`] runs a candidate on the module, makes it simpler, and finds out whether it depends
//! on uninitialised memory or on addresses. A flowgraph's input is [`translated`] first.

mod confirmer;
mod ledger;
mod method;
mod shrinking;
mod simpler;
mod translation;
mod witness;

pub use confirmer::{Confirmer, JUNK_FILLS};
pub use ledger::{Exhausted, Fault, Lead, Ledger, OpenTargets, OwnLedger, Space, Stall};
pub use method::Method;
pub use simpler::TOO_LONG_TO_SIMPLIFY;
pub use translation::is_listable;
pub use translation::translated;
pub(super) use translation::unconfirmed;
pub(super) use witness::spelled_out;
pub use witness::{Confirmation, Witness};
