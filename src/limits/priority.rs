//! Lets a thread give way to the others where cores are few, and go on at full speed where not.

/// Linux gives such a thread about a fifth of the time of another.
const NICENESS: i32 = 7;

/// It holds for good, and for the processes that the thread starts.
pub fn give_way() {
    // Only Linux keeps a niceness for each thread.
    if cfg!(target_os = "linux") {
        // SAFETY: the call has no precondition. If it fails, the thread stays as it was.
        unsafe { libc::nice(NICENESS) };
    }
}
