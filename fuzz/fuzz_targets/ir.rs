//! Any text is read as LLVM's IR without a panic, and gives the same definitions each time.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert!(llvm::parse(text).definitions().eq(llvm::parse(text).definitions()));
});
