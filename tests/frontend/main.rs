//! The C front end, through the command line.

mod checks;
mod files;
mod meaning;
mod native;
mod support;
