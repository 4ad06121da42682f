//! Targets that belong to a text, and not to one file's AST: annotations, and a header's branches.

use crate::support::{Folder, output_of, targets};

fn verdicts(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    let report = folder.report(arguments);
    let verdicts = targets(&report).iter().map(|it| it["verdict"].as_str().unwrap().to_owned());
    let mut verdicts: Vec<_> = verdicts.collect();
    verdicts.sort();
    verdicts
}

#[test]
fn each_annotation_that_claims_something_is_unknown() {
    let source = "#include <assert.h>\n#include \"a.h\"
        int main(void) {
            int x = 1;
            //@ assert x == 2;
            assert(x == 1);
        }";
    let header = "/*@\n  @ requires n > 0;\n  @ ensures \\result > 0; */\nint f(int n);";
    let folder = Folder::new().with("a.c", source).with("a.h", header);
    assert_eq!(verdicts(&folder, &["a.c"]), ["unknown", "unknown", "unreachable"]);
    assert_eq!(output_of(&mut folder.farreach(&["a.c"])).status.code(), Some(5));
    assert_eq!(folder.report(&["a.c", "--check", "all"])["verdict"], "unknown");
    assert_eq!(verdicts(&folder, &["a.c", "--target", "a.c:4"]), ["reachable"]);
}

#[test]
fn other_comments_are_no_annotations() {
    let source = "#include <assert.h>
        //@{ check these
        /*@null@*/ char *text = \"//@ assert 0;\";
        /*@ predicate small(int n) = n < 3; */
        // //@ assert 0;
        int main(void) { assert(text); }";
    assert_eq!(verdicts(&Folder::new().with("a.c", source), &["a.c"]), ["unreachable"]);
}

#[test]
fn the_copies_of_a_headers_function_share_their_branches() {
    let header = "#define OUTSIDE(x) (x < 0 || x > 9)
        static inline int clamp(int x) { if (OUTSIDE(x)) return 0; return x; }";
    let main =
        "#include \"clamp.h\"\nint other(int); int main(void) { return clamp(1) + other(-1); }";
    let folder = Folder::new()
        .with("clamp.h", header)
        .with("main.c", main)
        .with("lib/other.c", "#include \"../clamp.h\"\nint other(int x) { return clamp(x); }");
    let mut cover = folder.command(env!("CARGO_BIN_EXE_farreach"));
    let output = output_of(cover.args(["cover", "--format", "json", "main.c", "lib/other.c"]));
    let report = serde_json::from_slice(&output.stdout).expect("a JSON report");
    // Only `x > 9` is never true.
    let dead = targets(&report).iter().filter(|target| target["verdict"] == "unreachable");
    assert_eq!((targets(&report).len(), dead.count()), (4, 1), "{report}");
}
