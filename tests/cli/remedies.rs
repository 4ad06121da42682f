//! No report is a dead end: each remedy is followed here, and leads to a verdict.

use crate::folder::Folder;

/// The remedy of the first target, which is unknown for another reason than time.
#[track_caller]
fn remedy(folder: &Folder, options: &str) -> String {
    let report = folder.json(&format!("check program.c --effort 2 {options}"), 5);
    let target = &report["targets"][0];
    let text = format!("{} {} {}", target["reason"], target["obstacle"], target["remedy"]);
    assert!(!text.contains("time"), "{text}");
    target["remedy"].as_str().unwrap().into()
}

#[test]
fn a_file_without_an_assertion_is_told_to_check_all() {
    let folder = Folder::with("int half(int a, int b) { return a / b; }");
    assert!(folder.farreach("check program.c", 2).errors.contains("try --check all"));
    folder.farreach("check program.c --check all", 10);
}

#[test]
fn a_pointer_without_a_length_is_given_one() {
    let folder = Folder::with(
        "int f(int *cells, char *unused, long n) { return n > 3 ? cells[n & 3] : 0; }",
    );
    assert!(remedy(&folder, "--check bounds").contains("--buffer cells:LENGTH"));
    folder.farreach("check program.c --check bounds --buffer cells:n", 0);
}

#[test]
fn a_library_function_is_defined() {
    let folder = Folder::with(
        "#include <sys/ioctl.h>\nvoid f(int x) { int mode = 0; ioctl(x, 1, &mode); if (mode == 3) reach_error(); }",
    );
    assert!(remedy(&folder, "--entry f").starts_with("define `ioctl`"));
    folder.write("own.c", "int ioctl(int descriptor, unsigned long request, ...) { return 0; }\n");
    folder.farreach("check program.c own.c --entry f", 0);
}

#[test]
fn a_function_without_a_body_gets_its_file() {
    let folder = Folder::with(
        "int *find(void);\nvoid f(void) { int *p = find(); if (p && *p == 3) reach_error(); }",
    );
    assert!(remedy(&folder, "--entry f").starts_with("add the file that defines `find`"));
    folder.write("find.c", "int *find(void) { static int three = 3; return &three; }\n");
    folder.farreach("check program.c find.c --entry f", 10);
}

#[test]
fn a_handler_is_named() {
    let folder = Folder::with(
        "volatile int ticks;\nvoid tick(void) { ticks++; }\nvoid f(void) { if (ticks == 2) reach_error(); }",
    );
    assert!(remedy(&folder, "--entry f").ends_with("--interrupt tick"));
    folder.farreach("check program.c --entry f --interrupt tick", 10);
}

#[test]
fn one_construct_at_several_places_is_one_cause() {
    let folder = Folder::with(
        "int f(int *cells) {\nreturn cells[1] + cells[2] + cells[3] +\ncells[4] + cells[5] + cells[6]; }",
    );
    let text = folder.farreach("check program.c --check bounds --effort 2", 5).output;
    let cause = "  6  not modelled: the length of the array `cells` at line 3, and elsewhere\n";
    assert!(text.contains(cause), "{text}");
}

#[test]
fn inline_assembly_is_named_by_its_function() {
    let folder = Folder::with(
        "int state;\nstatic void step(void) { __asm__(\"cpuid\" : : : \"memory\"); }\n\
         void f(void) { step(); if (state) reach_error(); }",
    );
    assert!(remedy(&folder, "").starts_with("give `step` a body in C"));
}

#[test]
fn a_long_run_tells_of_a_finding_before_its_end() {
    let folder = Folder::with(
        "void f(unsigned long long start) {
    unsigned long long n = start;
    if (n == 0) reach_error();
    do n = n % 2 ? 3 * n + 1 : n / 2; while (n > start);
    if (n == start && start > 1000) reach_error();
}",
    );
    let line = "mkfifo told; \"$FARREACH\" check program.c 2>told >report & head -n 1 told; wc -c <report; kill $!; wait";
    assert_eq!(folder.shell(line).output, "found: reach_error() in f at program.c:4:17\n0\n");
}
