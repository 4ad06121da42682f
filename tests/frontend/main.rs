//! The C front end, through the command line.

mod checks;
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
