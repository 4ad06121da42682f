//! The front ends, through the command line.

mod checks;
mod cxx;
mod files;
mod grounds;
mod hidden;
mod meaning;
mod native;
mod policy;
mod reviewed;
mod samples;
mod shapes;
mod support;
mod surroundings;
mod system;
mod texts;
