//! A verdict says why, in the source's terms.

use crate::on_text;

fn target(text: &str, options: &str) -> String {
    on_text("check", text, options)["targets"][0].to_string()
}

#[test]
fn a_proof_names_the_loop_and_the_test() {
    let said = target(
        "void f(int limit) {\n int fours = 0;\n while (fours < limit) fours += 4;\n if (fours == 15) reach_error();\n}",
        "--engine condition",
    );
    assert!(
        said.contains("after the loop at line 6, fours = 4·")
            && said.contains("`fours == 15` cannot be true"),
        "{said}"
    );
    assert!(!said.contains("rests on") && !said.contains("contradict"), "{said}");
}

#[test]
fn an_input_that_passes_an_overflow_names_it() {
    let said = target(
        "void f(int x) {\n if (x < 2000000000) return;\n int y = x + x;\n if (y != 7) reach_error();\n}",
        "--engine condition",
    );
    assert!(said.contains(r#""goes_on_after":"the signed overflow at line 6""#), "{said}");
}

#[test]
fn assumptions_that_contradict_each_other_are_named() {
    let said = target(
        "void f(int x, int y) {\n __VERIFIER_assume(x > 5);\n __VERIFIER_assume(x < 3);\n if (y == 1)\n  reach_error();\n}",
        "--engine condition",
    );
    assert!(said.contains("no execution gets past line 6"), "{said}");
}

#[test]
fn an_unknown_names_the_loop_and_the_variable() {
    let text = "void f(int n) {\n unsigned hash = 3;\n for (int i = 0; i < n; i++) hash = hash * 69069 + i;\n if (hash == 123456789 && n > 1000000) reach_error();\n}";
    let said = target(text, "--engine condition --effort 3");
    assert!(said.contains("the loop at line 6 has no closed form for hash"), "{said}");
}
