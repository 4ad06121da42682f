//! The readers that no crate of Farreach exports, compiled from their own files.

#[path = "../../crates/logic/src/solver/reply.rs"]
pub mod reply;
#[path = "../../src/report/exchange/seeds/test_case.rs"]
pub mod test_case;
