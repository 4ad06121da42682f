//! What Clang ignores and GCC obeys is no ground for a proof.

use crate::project::Project;

const ATTRIBUTE: &str = "#define BIG __attribute__((scalar_storage_order(\"big-endian\")))\n";
const PRAGMA: &str = "#pragma scalar_storage_order big-endian\n#define BIG\n";
/// GCC gets there.
const PROGRAM: &str = "void reach_error(void);
    union BIG word { int whole; char bytes[4]; };
    int main(void) { union word w = {1}; if (w.bytes[3] == 1) reach_error(); }";

#[test]
fn no_flag_and_no_pragma_hides_what_clang_ignores() {
    let silence = "#pragma GCC diagnostic ignored \"-Wattributes\"
                   #pragma GCC diagnostic ignored \"-Wunknown-pragmas\"\n";
    for start in [ATTRIBUTE, PRAGMA] {
        for (flags, before) in [("", ""), ("-w -Wno-attributes -Wno-all", ""), ("", silence)] {
            let project = Project::of(&format!("{before}{start}{PROGRAM}"), &format!("cc {flags}"));
            project.check("-p build --effort 2").is_unknown_for("scalar_storage_order");
        }
    }
}

#[test]
fn warnings_stay_out_of_a_syntax_error() {
    let run = Project::of(&format!("{PRAGMA}int main( {{"), "cc").check_all();
    run.is_refused("a.c:3:");
    assert!(!run.errors.contains("pragma") && !run.errors.contains("search"), "{run:#?}");
}

#[test]
fn a_pragma_makes_no_error_of_a_warning() {
    let source = "#pragma GCC diagnostic error \"-Wunused-variable\"
                  void reach_error(void); int main(void) { int unused; reach_error(); }";
    Project::of(source, "cc").check_all().is("reachable");
}
