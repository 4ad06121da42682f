//! A harness is checked with the project, whether or not the database lists it.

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
fn named_files_get_the_others_that_they_need() {
    let run = calling_the_project().check("-p build harness.c lib/limit.c");
    run.is("unreachable").says("app/main.c");
    assert!(!run.errors.contains("tool.c"), "{run:#?}");
}

fn with_listed_harness(other: &str) -> Project {
    let harness = "int parse(const char *, unsigned long);
        int LLVMFuzzerTestOneInput(const char *data, unsigned long n) { return parse(data, n); }";
    let parse = "int at(const char *, unsigned long);
        int parse(const char *data, unsigned long n) { return at(data, n); }";
    let commands = [("fuzz.c", "cc"), ("parse.c", "cc"), ("at.c", "cc"), ("other.c", "cc")];
    Project::new()
        .with("fuzz.c", harness)
        .with("parse.c", parse)
        .with("at.c", "int at(const char *data, unsigned long n) { return data[n]; }")
        .with("other.c", other)
        .built_in(".", &commands)
}

#[test]
fn a_listed_harness_finds_the_fault_in_the_library() {
    for other in ["int main(void) { return 0; }", "#include <absent.h>"] {
        with_listed_harness(other).check("-p build fuzz.c --check bounds").is("reachable");
    }
}

#[test]
fn a_needed_file_that_cannot_be_read_is_not_dropped() {
    let project = with_listed_harness("").with("at.c", "#include <absent.h>\nint at() {}");
    project.check("-p build fuzz.c --check bounds").is_refused("absent.h");
}

#[test]
fn the_user_chooses_between_two_definitions() {
    let project = with_listed_harness("int at(const char *data, unsigned long n) { return 0; }");
    project.check("-p build fuzz.c --check bounds").is_refused("defined in both");
    project.check("-p build fuzz.c at.c --check bounds").is("reachable");
}

#[test]
fn a_file_is_taken_however_it_spells_what_matters() {
    let harness = "#include <assert.h>\n#include <stdlib.h>
        int changed, work(void);
        int LLVMFuzzerTestOneInput(const char *data, unsigned long size) {
            assert(!changed && atoi(\"1\") == 1 && work() == 0);
            return 0;
        }";
    let project = |other: &str, work: &str| {
        Project::new()
            .with("harness.c", harness)
            .with("early.h", "#define EARLY __attribute__((__constructor__))")
            .with("other.c", &format!("#include \"early.h\"\n  {other}"))
            .with("work.c", work)
            .built_in(".", &[("other.c", "cc -fcommon"), ("work.c", "cc")])
            .check("-p build harness.c --assume first-call")
    };
    let plain = "int work(void) { return 0; }";
    project("int unused;", plain).is("unreachable");
    project("extern int changed; EARLY static void f(void) { changed = 1; }", plain)
        .is("reachable");
    project("int atoi(const char *text) { return 2; }", plain).is("reachable");
    project("int changed = 1;", plain).is("reachable");
    for work in [
        "int zero(void); static int own(void) { return zero(); } int work(void) __attribute__((alias(\"own\")));",
        "int zero(void); static int last; static void end(int *it) { last = zero(); }
         int work(void) { { int it __attribute__((cleanup(end))); } return last; }",
    ] {
        project("int zero(void) { return 0; }", work).is("unreachable");
    }
}
