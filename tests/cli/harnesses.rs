//! Each kind of input replays natively.

use crate::folder::{Folder, REACHED};

/// Gives the harness.
#[track_caller]
pub fn replays(source: &str, options: &str) -> String {
    let folder = Folder::with(source);
    folder.farreach(&format!("check program.c --harness harness.c {options}"), 10);
    folder.compile("program.c harness.c");
    let run = folder.shell("./program");
    let harness = folder.read("harness.c");
    assert_eq!(run.code, Some(REACHED), "{run:?}\n{harness}");
    harness
}

#[test]
fn scalars_at_the_ends_of_their_types() {
    replays(
        "void f(long long a, unsigned long long b, signed char c, _Bool d, short e) {
             if (a == -9223372036854775807 - 1 && b + 1 == 0 && c == -128 && d && e == -2) reach_error();
         }",
        "",
    );
}

#[test]
fn floats() {
    replays("void f(float x, const double *y) { if (x > 1.5f && y[1] > 2) reach_error(); }", "");
}

#[test]
fn a_million_cells_take_a_few_lines() {
    let harness = replays(
        "void f(const int *cells, int n) {
             int i = 0;
             while (i < n && cells[i] == 7) i++;
             if (i == 1000000) reach_error();
         }",
        "",
    );
    assert!(harness.len() < 3000, "{harness}");
}

#[test]
fn an_array_of_structs() {
    replays(
        "struct row { char tag; int pair[2]; long total; };
         void f(const struct row *rows) {
             if (rows[0].tag == 'x' && rows[2].pair[1] == -5 && rows[1].total == 1L << 40) reach_error();
         }",
        "",
    );
}

#[test]
fn an_array_that_is_read_at_two_types() {
    replays(
        "void f(const int *words) {
             if (words[1] == 0x01020304 && ((const char *)words)[1] == 9) reach_error();
         }",
        "",
    );
}

#[test]
fn a_list_in_its_order() {
    replays(
        "struct node { struct node *next; int value; };
         void f(struct node *a) {
             if (a && a->value == 1 && a->next && a->next->value == 2 && !a->next->next) reach_error();
         }",
        "",
    );
}

#[test]
fn functions_without_a_body() {
    replays(
        "struct reading { char unit; int value; };
         int sense(int channel, struct reading *into, const char *name);
         unsigned char __VERIFIER_nondet_uchar(void);
         int main(void) {
             struct reading last = {0, 0};
             if (__VERIFIER_nondet_uchar() != 200 || sense(1, &last, \"a\") != -3) return 0;
             if (last.value == 42 && last.unit == 'C') reach_error();
         }",
        "",
    );
}

#[test]
fn klee_s_interface() {
    replays(
        "void klee_make_symbolic(void *, unsigned long, const char *);
         void klee_assume(unsigned long);
         int main(void) {
             struct { char tag; int value; } item;
             klee_make_symbolic(&item, sizeof item, \"item\");
             klee_assume(item.value > 100);
             if (item.tag == 3 && item.value == 4711) reach_error();
         }",
        "",
    );
}

#[test]
fn an_entry_beside_the_program_s_own_main() {
    replays("void f(int x) { if (x == 5) reach_error(); }\nint main(void) { f(0); }", "--entry f");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_32_bit_data_model_and_an_undefined_function_that_is_never_called() {
    let folder = Folder::with(
        "long __VERIFIER_nondet_long(void); void absent(void);
         struct pair { char *name; long value; };
         void unused(void) { absent(); }
         void f(const struct pair *pairs, unsigned long n) {
             __VERIFIER_nondet_long();
             if (pairs[1].value == -9 && n + 1 == 0 && __VERIFIER_nondet_long() == -4) reach_error();
         }",
    );
    folder.farreach("check program.c --entry f --data-model ilp32 --harness harness.c", 10);
    folder.compile("-m32 -ffunction-sections -Wl,--gc-sections program.c harness.c");
    assert_eq!(folder.shell("./program").code, Some(REACHED));
}

#[test]
fn a_static_entry() {
    let folder = Folder::with(
        "long peek(const char *name);
         static void f(const int *x) { if (*x == 5 && peek(\"a\") == 6) reach_error(); }
         int main(void) { f(0); }",
    );
    folder.farreach("check program.c --entry f --harness harness.c", 10);
    folder.compile("harness.c");
    assert_eq!(folder.shell("./program").code, Some(REACHED));
}

const READS_BOTH: &str = "int getchar(void);
    int main(int argc, char **argv) {
        if (argc != 3 || argv[1][0] != '\\'' || argv[1][1] != '\\n' || argv[2][0]) return 0;
        if (getchar() == '%' && getchar() == 0 && getchar() == '\\\\' && getchar() < 0) reach_error();
    }";

#[test]
fn arguments_and_standard_input() {
    replays(READS_BOTH, "");
}

#[test]
fn the_reported_command_line() {
    let folder = Folder::with(READS_BOTH);
    let report = folder.json("check program.c --corpus corpus", 10);
    folder.compile("program.c");
    let command = report["targets"][0]["command"].as_str().unwrap();
    assert_eq!(folder.shell(command).code, Some(REACHED), "{command}");
    assert_eq!(folder.contents("corpus"), [b"%\0\\"]);
}

#[test]
fn a_fuzzer_s_entry() {
    replays(
        "int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {
             if (size == 3 && data[0] == '*' && data[1] == '/' && data[2] == 255) reach_error();
             return 0;
         }",
        "",
    );
}

#[test]
fn a_file_name_stays_a_comment() {
    let folder = Folder::with("void f(int x) { if (x == 5) reach_error(); }");
    folder.write("a*/b\\\n#error.c", folder.read("program.c"));
    folder.farreach("check a*/b* --harness harness.c", 10);
    folder.compile("program.c harness.c");
    assert_eq!(folder.shell("./program").code, Some(REACHED));
}

#[test]
fn what_the_library_gives_from_outside() {
    for body in [
        r#"int a; double b; if (scanf("%d %lf", &a, &b) == 2 && a == -31 && b > 2) reach_error();"#,
        r#"char word[8]; if (scanf("%7s", word) == 1 && !strcmp(word, "go")) reach_error();"#,
        r#"char *home = getenv("PLACE"); if (home && home[0] == '/' && !getenv("OTHER")) reach_error();"#,
        r#"FILE *file = fopen("settings", "r"); if (file && fgetc(file) == '#' && fgetc(file) == EOF) reach_error();"#,
        "srand(time(NULL)); if (rand() % 100 == 42 && time(NULL) > 1000) reach_error();",
        "int getpid(void); if (getpid() == 7 && getpid() == 7 && clock() == 9 && clock() == 9) reach_error();",
        "int listen(int, int); if (listen(-1, 1) < 0 && listen(3, 1) == 0) reach_error();",
        "srand(5); int a = rand(); srand(5); if (a == 77 && rand() == 77) reach_error();",
    ] {
        let headers =
            "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <time.h>\n";
        replays(&format!("{headers}int main(void) {{ {body} }}"), "");
    }
}

#[test]
fn the_second_allocation_fails() {
    replays(
        "#include <stdlib.h>
         int main(void) { void *volatile a = malloc(1), *volatile b = calloc(1, 1), *volatile c = malloc(1);
             if (a && !b && c) reach_error(); }",
        "--malloc-may-fail",
    );
}
