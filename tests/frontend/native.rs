//! Each program in `programs/` shows a sequence of values. The native program prints them, and
//! Farreach must then find that it computes the same ones, and reaches the end.

use crate::support::{Folder, output_of, targets};

const PRINTING: &str = r#"
int printf(const char *, ...);
#define SHOW(value) printf("%lluULL,\n", (unsigned long long)(value))
#define END() 0
"#;

const COMPARING: &str = r#"
void reach_error(void);
static void at_end(void) {}
static unsigned long long shown;
static unsigned shown_count;
static const unsigned long long printed[] = {
#include "printed.h"
};
#define SHOW(value) (shown = (unsigned long long)(value), shown == printed[shown_count++] ? 0 : (reach_error(), 0))
#define END() (shown_count == sizeof printed / sizeof *printed ? (at_end(), 0) : 0)
"#;

/// How much is asked of the verdicts on the values that differ.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mismatches {
    AreRuledOut,
    /// For the models that only runs follow.
    AreNotMet,
}

fn agrees_with_native(name: &str, asked: Mismatches) {
    let source = format!("{}/tests/frontend/programs/{name}.c", env!("CARGO_MANIFEST_DIR"));
    // The x87 unit would compute with more precision than the types have.
    for (model, flags) in [("lp64", &["-m64"][..]), ("ilp32", &["-m32", "-msse2", "-mfpmath=sse"])]
    {
        let folder = Folder::new().with("printing.h", PRINTING).with("comparing.h", COMPARING);
        let native = folder.run_natively(&[flags, &["-include", "printing.h", &source]].concat());
        assert!(native.status.success() && !native.stdout.is_empty(), "{model}: {native:?}");
        let time = if asked == Mismatches::AreRuledOut { 30 } else { 6 };
        let options = format!(
            "--effort {time} --assume all --target call:reach_error --target call:at_end -- -include comparing.h {}",
            if model == "ilp32" { flags.join(" ") } else { String::new() }
        );
        let arguments: Vec<_> = [&source, "--data-model", model]
            .into_iter()
            .chain(options.split_whitespace())
            .collect();
        let report = folder.with("printed.h", native.stdout).report(&arguments);
        let (end, mismatches) = targets(&report).split_last().expect("targets");
        let wrong = mismatches.iter().find(|target| target["verdict"] == "reachable");
        assert!(wrong.is_none(), "{model}: another value than natively at {wrong:?}");
        assert_eq!(end["verdict"], "reachable", "{model}: {end}");
        let are_ruled_out = mismatches.iter().all(|target| target["verdict"] == "unreachable");
        assert!(are_ruled_out || asked == Mismatches::AreNotMet, "{report}");
    }
}

macro_rules! programs {
    ($asked:ident: $($name:ident),*) => {$(
        #[test]
        fn $name() {
            agrees_with_native(stringify!($name), Mismatches::$asked);
        }
    )*};
}

programs!(AreRuledOut: statements, integers, layouts, initialisers, memory, calls, scopes, library, floats);
programs!(AreRuledOut: wide_types, packing, extensions);
programs!(AreNotMet: formats, more_library, files, system, intrinsics, assembly);

#[test]
fn c_runs_the_same_by_way_of_the_ir() {
    for name in [
        "statements",
        "integers",
        "layouts",
        "initialisers",
        "memory",
        "calls",
        "floats",
        "packing",
    ] {
        let source = format!("{}/tests/frontend/programs/{name}.c", env!("CARGO_MANIFEST_DIR"));
        let folder = Folder::new().with("printing.h", PRINTING).with("comparing.h", COMPARING);
        let native = folder.run_natively(&["-include", "printing.h", &source]);
        let folder = folder.with("printed.h", native.stdout);
        let options = "--effort 0.3 --engine mutation --assume all --target call:at_end --target call:reach_error -- -include comparing.h";
        let arguments: Vec<_> = [source.as_str()].into_iter().chain(options.split(' ')).collect();
        let output = output_of(folder.farreach(&arguments).env("FARREACH_FRONT_END", "llvm"));
        let report = serde_json::from_slice(&output.stdout).expect("a JSON report");
        let reached: Vec<_> =
            targets(&report).iter().filter(|it| it["verdict"] == "reachable").collect();
        assert!(
            reached.len() == 1 && reached[0].to_string().contains("at_end"),
            "{name}: {reached:?}"
        );
    }
}
