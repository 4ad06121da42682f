//! A property that is accepted says nothing beyond what was read from it.
#![no_main]

use clang::{Goal, Property};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(Property { entry, goal, .. }) = text.parse() else { return };
    let (verb, formula) = match goal {
        Goal::NeverCalls(name) => ("CHECK", format!("LTL(G!call({name}()))")),
        Goal::NoOverflow => ("CHECK", "LTL(G!overflow)".into()),
        Goal::MemoryCleanup => ("CHECK", "LTL(Gvalid-memcleanup)".into()),
        // Its three parts may come in any order.
        Goal::MemorySafety => {
            let dense: String = text.split_whitespace().collect();
            for part in ["free", "deref", "memtrack"] {
                assert!(dense.contains(&format!("CHECK(init({entry}()),LTL(Gvalid-{part}))")));
            }
            return;
        }
        Goal::CoverCall(name) => ("COVER", format!("FQL(COVEREDGES(@CALL({name})))")),
        Goal::CoverBranches => ("COVER", "FQL(COVEREDGES(@DECISIONEDGE))".into()),
    };
    let dense: String = text.split_whitespace().collect();
    assert_eq!(dense, format!("{verb}(init({entry}()),{formula})"));
});
