//! Lets a thread give way to the others where cores are few, and go on at full speed where not.

use std::cell::Cell;

/// Linux gives such a thread about a fifth of the time of another.
const NICENESS: i32 = 7;

thread_local! {
    /// The thread's niceness, once it has given way.
    static LOWERED: Cell<Option<i32>> = const { Cell::new(None) };
}

/// It holds for good. Only Linux keeps a niceness for each thread.
pub fn give_way() {
    if cfg!(target_os = "linux") && LOWERED.get().is_none() {
        // SAFETY: the call has no precondition. If it fails, the thread stays as it was.
        LOWERED.set(Some(unsafe { libc::nice(NICENESS) }));
    }
}

/// A process that works for such a thread gives way too.
pub fn pass_on(process: u32) {
    if let Some(niceness) = LOWERED.get() {
        // SAFETY: the call has no precondition. If it fails, the process stays as it was.
        unsafe { libc::setpriority(libc::PRIO_PROCESS, process, niceness) };
    }
}
