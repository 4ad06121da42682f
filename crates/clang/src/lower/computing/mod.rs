//! Expressions. [`expressions`] visits each kind; an lvalue becomes one of [`places`], and anything else one
//! of [`values`].

pub mod addresses;
pub mod atomics;
pub mod composites;
pub mod conditions;
pub mod copies;
pub mod expressions;
pub mod float_classes;
pub mod float_uses;
pub mod literals;
pub mod operators;
pub mod order;
pub mod partial;
pub mod places;
pub mod rounding;
pub mod values;
pub mod wide_fields;
