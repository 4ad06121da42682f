//! A file that the database lacks is checked with the project.

use crate::project::{Project, reaching_if};

fn project(harness: &str) -> Project {
    Project::new()
        .with("harness.c", harness)
        // The system has a header of this name too.
        .with("include/error.h", "int limit(void), option(void);")
        .with("lib/limit.c", "int limit(void) { return LIMIT; }")
        .with("app/main.c", "int option(void) { return 3; } int main(void) { return 0; }")
        .with("app/tool.c", "int main(void) { return 1; }")
        .built_in(
            "build",
            &[
                ("../lib/limit.c", "cc -DLIMIT=7 -c ../lib/limit.c"),
                ("../app/main.c", "cc -I../include -c ../app/main.c"),
                ("../app/tool.c", "cc -c ../app/tool.c"),
            ],
        )
}

fn calling_the_project() -> Project {
    project(&format!("#include <error.h>\n{}", reaching_if("limit() != LIMIT || option() != 3")))
}

#[test]
fn a_harness_gets_the_projects_code_flags_and_headers() {
    calling_the_project().check("-p build harness.c").is("unreachable");
}

#[test]
fn what_was_taken_is_said() {
    let run = calling_the_project().check("-p build harness.c");
    run.says("lacks harness.c").says("app/main.c").says("left out as other programs");
}

#[test]
fn the_entry_is_the_harnesss() {
    for entry in ["LLVMFuzzerTestOneInput(const char *data, unsigned long size)", "only(void)"] {
        let harness = format!(
            "void reach_error(void); int limit(void);
             int {entry} {{ if (limit() == 7) reach_error(); return 0; }}"
        );
        project(&harness).check("-p build harness.c").is("reachable");
    }
}

#[test]
fn a_file_that_the_harness_includes_is_taken_once() {
    let harness = format!("#include \"lib/limit.c\"\n{}", reaching_if("limit() != 7"));
    project(&harness).check("-p build harness.c").is("unreachable");
}

#[test]
fn naming_a_file_of_the_project_takes_only_those_named() {
    calling_the_project().check("-p build harness.c lib/limit.c").is("reachable");
}
