//! The formats that other tools read or write.

mod constraint;
pub mod harness;
pub mod ktest;
pub mod lcov;
pub mod paths;
pub mod raw;
pub mod sarif;
pub mod seeds;
mod specification;
pub mod sv_witness;
pub mod test_suite;
