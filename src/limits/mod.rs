//! Time, memory and child processes: what every other layer must stay within.

mod budget;
mod process;

pub use budget::Budget;
pub use process::{Child, find_program, resident_bytes};

/// Runs `work` on a thread whose stack holds the deepest input that the front end admits.
pub fn spawn_deep<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<std::thread::JoinHandle<T>> {
    std::thread::Builder::new().stack_size(512 << 20).spawn(work)
}
