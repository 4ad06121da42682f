//! A program that uses the library for many analyses does not grow, and its values stay whole.

use farreach::{Options, Program, Value, Verdict};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

struct Counting;

static HELD: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: both methods pass their arguments on to `System`.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}

fn load(name: &str) -> Program {
    let path = format!("{}/tests/programs/paper/{name}.c", env!("CARGO_MANIFEST_DIR"));
    let mut options = Options::default();
    options.entry = Some(name.into());
    Program::load(&[path], &options).unwrap()
}

fn analyse(times: usize) {
    for _ in 0..times {
        assert!(matches!(load("nested_counter").check().unwrap()[..], [Verdict::Unreachable(_)]));
    }
}

/// Workers end a little after their verdicts.
fn falls_below(bytes: usize) -> bool {
    let start = Instant::now();
    while HELD.load(Relaxed) >= bytes && start.elapsed() < Duration::from_secs(10) {
        std::thread::sleep(Duration::from_millis(20));
    }
    HELD.load(Relaxed) < bytes
}

#[test]
fn terms_end_with_their_analyses() {
    let sum = |n: Value| n * n + Value::from(123_456);
    let n = load("count_ones").scalar("n").unwrap();
    let kept = sum(n);
    analyse(2);
    std::thread::sleep(Duration::from_millis(300));
    let before = HELD.load(Relaxed);

    // A program that has built a flowgraph keeps all terms, which shows how many there are.
    let holder = load("count_ones");
    holder.scalar("n").unwrap();
    analyse(20);
    let growth = HELD.load(Relaxed) - before;
    assert!(growth > 1 << 20, "{growth}");
    drop(holder);
    assert!(falls_below(before + growth / 4), "{} of {growth}", HELD.load(Relaxed) - before);
    assert_eq!(kept, sum(n));
}
