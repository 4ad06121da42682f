//! Threads with stacks for deep recursion, and what happens when even those overflow.

use super::memory::{address_space_limit, give_up};
use super::{Deadline, Lease};
use std::cell::Cell;
use std::thread::{Builder, JoinHandle};

/// A stack costs only address space until it is used, so without a limit on that it is generous.
const LARGEST: usize = 512 << 20;
/// That of an ordinary main thread.
const SMALLEST: usize = 8 << 20;
/// About sixteen such threads exist at once, and together they may take a quarter of a limited space.
const SHARES: usize = 64;
/// How far from its estimated place the page that guards a stack may lie.
const SLACK: usize = 1 << 20;

thread_local! {
    /// About the lowest address of this thread's stack, if it is a deep one.
    static STACK_END: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Runs `work` on a thread whose stack holds the deepest input that the front end admits, or as
/// much of that as `ulimit -v` and `ulimit -d` leave room for.
pub fn spawn_deep<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<JoinHandle<T>> {
    let size = stack_size();
    let lease = Lease::take();
    Builder::new().stack_size(size).spawn(move || {
        let _lease = lease;
        let top = (&raw const size).addr();
        STACK_END.set(top.checked_sub(size));
        work()
    })
}

/// Does `work` on a deep stack, and gives up on it when the deadline has passed, whether it notices or not.
pub fn within<T: Send + 'static>(
    deadline: &Deadline,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    if deadline.has_passed() {
        return None;
    }
    let (sender, receiver) = std::sync::mpsc::channel();
    spawn_deep(move || drop(sender.send(work()))).ok()?;
    receiver.recv_timeout(deadline.remaining()).ok()
}

/// The size of a deep stack, in bytes.
pub fn stack_size() -> usize {
    address_space_limit().map_or(LARGEST, |limit| limit / SHARES).clamp(SMALLEST, LARGEST)
}

/// How many more bytes this thread's stack surely holds.
pub fn stack_room() -> usize {
    const OF_ANY_THREAD: usize = 128 << 10;
    let here = 0_u8;
    match STACK_END.get() {
        Some(end) => (&raw const here).addr().saturating_sub(end + 4 * SLACK),
        None => OF_ANY_THREAD,
    }
}

/// From here on, a thread of [`spawn_deep`] whose stack is full has run out of memory, where Rust
/// would abort. The handler runs on the spare stack that Rust gives each thread for its own.
pub fn survive_overflows() {
    // SAFETY: zeros are a valid `sigaction`, and the handler is async-signal-safe.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = (on_fault as *const ()).addr();
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGSEGV, &raw const action, std::ptr::null_mut());
    }
}

extern "C" fn on_fault(signal: libc::c_int, fault: *mut libc::siginfo_t, _: *mut libc::c_void) {
    // SAFETY: with `SA_SIGINFO` the system passes a valid description.
    let address = unsafe { (*fault).si_addr() }.addr();
    if STACK_END.get().is_some_and(|end| end.abs_diff(address) < SLACK) {
        give_up();
    }
    // SAFETY: both calls are async-signal-safe. Any other fault keeps its usual effect.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
