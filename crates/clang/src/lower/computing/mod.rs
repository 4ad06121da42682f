//! Expressions. [`expressions`] visits each kind, and an lvalue becomes one of [`places`].

pub mod atomics;
pub mod composites;
pub mod conditions;
pub mod copies;
pub mod devices;
pub mod expressions;
pub mod float_uses;
pub mod literals;
pub mod operators;
pub mod order;
pub mod places;
mod vectors;
pub mod wide_fields;
