//! The commands other than `check`, `cover` and `batch`.

use crate::folder::Folder;

const SEVENS: &str = "\
void sevens(const int *cells, int n) {
    int found = 0;
    for (int i = 0; i < n; i++)
        if (cells[i] == 7) found++;
    if (found > 12) reach_error();
}";

#[test]
fn the_condition_is_in_the_source_s_names() {
    let text = Folder::with(SEVENS).farreach("condition program.c", 0).output;
    for part in
        ["summary: the loop at line 4", "found = ", "cells[", "condition: reach_error() in sevens"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn the_unfolded_condition_has_no_quantifier_and_the_solver_takes_it() {
    let folder = Folder::with(SEVENS);
    let script = folder.farreach("condition program.c --format smt2 --unfold 3", 0).output;
    assert!(!script.contains("forall"), "{script}");
    folder.write("query.smt2", script);
    assert_eq!(folder.shell("\"${FARREACH_Z3:-z3}\" query.smt2").output, "sat\n");
}

#[test]
fn solving_times_each_step() {
    let report = Folder::with(SEVENS).json("condition program.c --solve", 0);
    let timing = &report["targets"][0]["timing"];
    assert_eq!(timing["unfolded"]["answer"], "sat");
    assert!(timing["building"].is_f64() && timing["quantified"]["seconds"].is_f64(), "{timing}");
}

#[test]
fn the_graph_frames_loops_and_marks_targets() {
    let dot = Folder::with(SEVENS).farreach("graph program.c", 0).output;
    for part in
        ["digraph \"sevens\"", "label=\"loop at line 4\"", "target: reach_error() at line 6"]
    {
        assert!(dot.contains(part), "{dot}");
    }
}

#[test]
fn a_program_without_a_target_has_a_graph() {
    let folder = Folder::with("int half(int x) { return x > 9 ? x / 2 : 0; }");
    assert!(folder.farreach("graph program.c", 0).output.starts_with("digraph \"half\""));
    assert!(folder.farreach("graph program.c --entry whole", 2).errors.contains("`whole`"));
}

#[test]
fn the_doctor_finds_the_tools() {
    let text = Folder::with("").farreach("doctor", 0).output;
    assert!(text.contains("clang version") && text.contains("Z3 version"), "{text}");
}

#[test]
fn bash_completes_an_option() {
    let folder = Folder::with("");
    folder.write("completions", folder.farreach("completions bash", 0).output);
    let ask = "source completions; COMP_WORDS=(farreach check --harness); COMP_CWORD=2; \
               _farreach farreach --harness check; echo \"${COMPREPLY[*]}\"";
    assert_eq!(folder.shell(ask).output, "--harness --harnesses\n");
}

#[test]
fn help_and_the_manual_have_examples_for_each_command() {
    let folder = Folder::with("");
    let manual = folder.farreach("manual", 0).output;
    for command in ["check", "condition", "cover", "graph", "batch"] {
        let example = format!("  farreach {command} ");
        assert!(folder.farreach(&format!("{command} --help"), 0).output.contains(&example));
        assert!(manual.contains(&format!("\\&{example}")), "{command}");
    }
}
