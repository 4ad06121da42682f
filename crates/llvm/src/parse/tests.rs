use super::parse;
use crate::ir::{Global, GlobalKind, Operand, Unit};
use proptest::prelude::*;
use proptest::sample::Index;

const SAMPLE: &str = include_str!("../../../../fuzz/seeds/ir/module");

fn global<'u>(unit: &'u Unit, name: &str) -> &'u Global {
    unit.globals.iter().find(|global| &*global.name == name).expect("the global")
}

#[test]
fn the_sample_is_understood() {
    let unit = parse(SAMPLE);
    assert!(unit.unmodelled.is_none());
    let mut unreadable =
        unit.globals.iter().filter(|it| matches!(it.kind, GlobalKind::Unreadable(_)));
    assert!(unreadable.all(|it| it.name.starts_with("llvm.")));
    assert!(global(&unit, "pick").body().is_some() && global(&unit, "guarded").body().is_some());
    assert!(!global(&unit, "outside").is_defined());
    assert_eq!(unit.constructors.len(), 1);
}

#[test]
fn data_is_laid_out_as_the_machine_does() {
    let unit = parse(SAMPLE);
    let data = |name| global(&unit, name).data().expect("data");
    assert_eq!([0, 8, 16, 24, 31].map(|place| data("rows").bytes[place]), [1, 2, 3, 255, 255]);
    assert!(data("word").bytes.starts_with(b"a\n"));
    assert!(matches!(data("second").addresses[..], [(0, Operand::Address(_, 24))]));
}

#[test]
fn an_unknown_word_makes_its_function_unreadable_and_no_other() {
    for (known, unknown) in [
        ("add nsw", "average nsw"),
        ("add nsw", "add saturating"),
        ("fcmp ogt", "fcmp nnan ogt"),
        ("optnone", "naked"),
        ("\"frame-pointer\"", "\"denormal-fp-math\""),
        ("load <4 x i32>, ptr", "load <4 x i32>, ptr addrspace(256)"),
    ] {
        let unit = parse(&SAMPLE.replace(known, unknown));
        assert!(global(&unit, "pick").hides_code, "{unknown}");
        assert!(global(&unit, "guarded").body().is_some(), "{unknown}");
    }
}

#[test]
fn only_the_librarys_own_assembly_is_passed_over() {
    let is_understood = |lines: &str| parse(&format!("{lines}\n{SAMPLE}")).unmodelled.is_none();
    for start in ["module asm ", "module asm(target_cpu: \"x86-64\")\n    "] {
        assert!(is_understood(&format!("{start}\".globl _ZSt21ios_base_library_initv\"")));
        assert!(!is_understood(&format!("{start}\".globl pick\"")));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn a_damaged_text_is_read_without_a_panic(
        swaps in proptest::collection::vec((any::<Index>(), any::<Index>()), 1..4),
    ) {
        let mut words: Vec<_> = SAMPLE.split(' ').collect();
        for (to, from) in swaps {
            *to.get_mut(&mut words) = *from.get(&words);
        }
        let text = words.join(" ");
        prop_assert!(parse(&text).globals.len() <= text.matches('@').count());
    }
}
