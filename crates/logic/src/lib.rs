//! Terms, the solvers that decide them, and circuits. None of this knows a program.

pub mod circuit;
pub mod solver;
pub mod term;
