//! What happens when the system refuses memory, as it does under `ulimit -v`.
//!
//! Rust would abort. With [`Allocator`], the thread that was refused raises a flag and waits. The
//! thread that called [`keep_reserve`] sees the flag, and writes its report from the reserve. If
//! it cannot, as when the waiting thread holds a lock, the process ends with a message.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The system's allocator, except that it never reports a failure.
pub struct Allocator;

/// Too large for `malloc` to keep when it is freed.
const RESERVE_LAYOUT: Layout = Layout::new::<[u8; 48 << 20]>();
#[cfg(target_os = "linux")]
const LARGE_BLOCK: usize = 16 << 20;
#[cfg(target_os = "linux")]
const PAGE: usize = 4096;
/// How long a thread that was refused waits for the report to end the process.
const PATIENCE: Duration = Duration::from_secs(10);
/// That of a run which a limit has stopped.
const EXIT_CODE: libc::c_int = 5;
const MESSAGE: &str =
    "error: Farreach ran out of memory or of stack; if `ulimit -v` is set, raise it\n";

static RAN_OUT: AtomicBool = AtomicBool::new(false);

thread_local! {
    static RESERVE: Cell<*mut u8> = const { Cell::new(null_mut()) };
    static IS_REPORTER: Cell<bool> = const { Cell::new(false) };
}

/// Whether the system has refused memory, or a stack is full. Work that met that will never finish.
pub fn memory_ran_out() -> bool {
    RAN_OUT.load(Ordering::Relaxed)
}

/// Makes the calling thread the one that reports, and sets memory aside for it.
pub fn keep_reserve() {
    IS_REPORTER.set(true);
    if address_space_limit().is_some() {
        // SAFETY: the layout is not empty.
        RESERVE.set(unsafe { System.alloc(RESERVE_LAYOUT) });
    }
}

/// From here on, a refusal to CaDiCaL's `new` is like one to [`Allocator`]. C++ would throw an
/// exception, which Rust cannot catch.
pub fn survive_refusals_to_cxx() {
    type Handler = extern "C" fn();
    unsafe extern "C" {
        /// `std::set_new_handler`, as both libstdc++ and libc++ name it.
        #[link_name = "_ZSt15set_new_handlerPFvvE"]
        safe fn set_new_handler(handler: Handler) -> Option<Handler>;
    }
    extern "C" fn on_refusal() {
        free_reserve();
    }
    set_new_handler(on_refusal);
}

/// The bytes that `ulimit -v` and `ulimit -d` allow. Stacks count against both.
pub(super) fn address_space_limit() -> Option<usize> {
    let limit_of = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is valid for the call to write.
        let is_known = unsafe { libc::getrlimit(resource, &raw mut limit) } == 0;
        if !is_known || limit.rlim_cur == libc::RLIM_INFINITY {
            return None;
        }
        usize::try_from(limit.rlim_cur).ok()
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit_of).min()
}

// SAFETY: each method passes its arguments on to `System`, and returns only what that returned.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        with_huge_pages(insist(|| unsafe { System.alloc(layout) }), layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        insist(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        with_huge_pages(insist(|| unsafe { System.realloc(block, layout, size) }), size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn insist(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    loop {
        let block = allocate();
        if !block.is_null() {
            return block;
        }
        free_reserve();
    }
}

/// Returns only if this thread had one. Nothing here may allocate.
#[cold]
fn free_reserve() {
    let reserve = RESERVE.replace(null_mut());
    if reserve.is_null() {
        give_up();
    }
    // SAFETY: `keep_reserve` allocated it with this layout, and nothing else holds it.
    unsafe { System.dealloc(reserve, RESERVE_LAYOUT) };
    RAN_OUT.store(true, Ordering::Relaxed);
}

/// For a thread that cannot go on. It is safe in a signal handler.
pub(super) fn give_up() -> ! {
    RAN_OUT.store(true, Ordering::Relaxed);
    if !IS_REPORTER.get() {
        std::thread::sleep(PATIENCE);
    }
    // SAFETY: the message is valid for its length.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(EXIT_CODE);
    }
}

/// The first touch of each small page is a fault, which is half the time of reading a large AST.
#[inline]
fn with_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= LARGE_BLOCK {
        let before = block.addr() % PAGE;
        // SAFETY: the advice changes no byte, and the range starts at the block's own page.
        unsafe {
            libc::madvise(block.wrapping_sub(before).cast(), size + before, libc::MADV_HUGEPAGE)
        };
    }
    block
}
