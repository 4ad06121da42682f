//! A target that is accepted reads the same once it is printed again.
#![no_main]

use clang::TargetSpec;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(target) = text.parse() else { return };
    let printed = match &target {
        TargetSpec::Line { file, line } => format!("{file}:{line}"),
        TargetSpec::Call(name) => format!("call:{name}"),
        TargetSpec::Label(name) => format!("label:{name}"),
    };
    assert_eq!(printed.parse(), Ok(target));
});
