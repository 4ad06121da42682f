//! A file sees the macros of the compiler that builds it.

use crate::project::{Project, reaching_if};

fn reaching_under(condition: &str) -> String {
    format!("#if {condition}\n#define SET 1\n#else\n#define SET 0\n#endif\n{}", reaching_if("SET"))
}

/// With GCC 12.3.1 installed as Debian does it. Its program fails the test if it is run.
fn with_gcc(source: &str) -> Project {
    let folder = format!("tools/lib/gcc/{}-linux-gnu/12", std::env::consts::ARCH);
    Project::of(source, "tools/bin/gcc -O2")
        .with_script("tools/bin/gcc", "echo >'{root}/was_run'")
        .with(&format!("{folder}/crtbegin.o"), "\0GCC: (Debian 12.3.1-2) 12.3.1 20230101\0")
}

#[test]
fn the_version_is_read_from_the_installation() {
    let is_own = "__GNUC__ == 12 && __GNUC_MINOR__ == 3 && __GNUC_PATCHLEVEL__ == 1 \
                  && !defined __clang__ && !defined __clang_major__ && !defined __llvm__";
    let project = with_gcc(&reaching_under(is_own));
    project.check_all().is("reachable").is_quiet();
    project.check("-p build --assume clang").is("unreachable");
    assert!(!project.path("was_run").exists());
    with_gcc(&reaching_under(&format!("!({is_own})"))).check_all().is("unreachable");
}

#[test]
fn the_systems_headers_load_and_leave_the_macros_as_they_were() {
    let headers = "assert complex ctype errno error fcntl inttypes math pthread signal stdatomic \
                   stdio stdlib string sys/socket tgmath unistd wchar";
    let includes: String =
        headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    let test = reaching_under("!__GNUC_PREREQ(12, 3) || defined __clang__");
    with_gcc(&format!("#define _GNU_SOURCE\n{includes}{test}")).check_all().is("unreachable");
}

#[test]
fn nothing_is_proved_from_a_version_that_is_not_known() {
    for (compiler, condition, is_known) in [
        ("gcc", "__GNUC__ == 9", false),
        ("gcc", "!defined(__GNUC__) || defined __clang__ /* __GNUC__ */", true),
        ("gcc -DOLD=(__GNUC__==9)", "OLD", false),
        ("gcc-11", "__GNUC__ != 11", true),
        ("gcc-11", "__GNUC_MINOR__ == 4", false),
        ("gcc -fgnuc-version=9.4.0", "__GNUC__ != 9 || __GNUC_MINOR__ != 4", true),
        ("cc", "defined __clang__", false),
    ] {
        let run =
            Project::of(&reaching_under(condition), &format!("absent/{compiler}")).check_all();
        if is_known {
            run.is("unreachable")
        } else {
            run.is_unknown_for("-fgnuc-version")
        };
    }
}

#[test]
fn cc_may_be_clang() {
    let project = Project::of(&reaching_under("defined __clang__"), "bin/cc").with("bin/clang", "");
    std::os::unix::fs::symlink("clang", project.path("bin/cc")).unwrap();
    project.check_all().is("reachable");
}

#[test]
fn a_harmless_flag_stops_proofs_where_its_macro_is_tested() {
    for (command, name) in [
        ("gcc -fsanitize=address", "__SANITIZE_ADDRESS__"),
        ("gcc -frounding-math", "__ROUNDING_MATH__"),
        ("afl-clang-fast", "FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION"),
    ] {
        let project = Project::of(&reaching_under(&format!("defined {name}")), command);
        project.check_all().is_unknown_for(name);
    }
}

#[test]
fn a_warning_flag_makes_literals_const() {
    let source = reaching_if("_Generic(\"a\", const char *: 1, default: 0)");
    for (command, verdict) in [
        ("clang -Wwrite-strings", "reachable"),
        ("clang -Wwrite-strings -w", "unreachable"),
        ("absent/gcc -Wwrite-strings -w", "reachable"),
        ("absent/gcc -Werror=write-strings", "reachable"),
        ("absent/gcc -Wwrite-strings -Wno-write-strings", "unreachable"),
    ] {
        Project::of(&source, command).check_all().is(verdict);
    }
}
