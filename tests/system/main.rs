//! Tests of the tree's structure, and of the executable among faulty tools and careless users.
#![cfg(target_os = "linux")]

mod bad_input;
mod batch;
mod clang_faults;
mod doctor;
mod limits;
mod memory;
mod output_faults;
mod overwriting;
mod programs;
mod released;
mod resume;
mod sandbox;
mod shared_folders;
mod solver_faults;
mod terminal;
