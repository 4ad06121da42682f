//! Proofs rest only on what the build's own C library does.

use crate::project::{Project, reaching_if};

#[test]
fn the_functions_of_c23_may_read_a_binary_prefix() {
    // As the headers of glibc 2.38 declare them.
    let header = "long strtol(const char *, char **, int) __asm__(\"__isoc23_strtol\");
        unsigned long __isoc23_strtoul(const char *, char **, int);
        int sscanf(const char *, const char *, ...) __asm__(\"__isoc23_sscanf\"); int n;\n";
    for (test, verdict) in [
        ("strtol(\"0b101\", 0, 0) == 5", "unknown"),
        ("strtol(\" -0B1\", 0, 2) == 0", "unknown"),
        ("__isoc23_strtoul(\"0b101\", 0, 0) == 5", "unknown"),
        ("strtol(\"0b101\", 0, 10) != 0 || strtol(\"0x10\", 0, 0) != 16", "unreachable"),
    ] {
        let project = Project::of(&format!("{header}{}", reaching_if(test)), "cc");
        // The survey follows every model that is exact, and ends by itself.
        project.check("-p build --engine survey").is(verdict);
    }
    // Only runs follow `sscanf`.
    for (test, verdict) in [
        ("sscanf(\"0b101\", \"%i\", &n) == 1 && n == 0", "unknown"),
        ("sscanf(\"5\", \"%d\", &n) == 1 && n == 5", "reachable"),
    ] {
        let project = Project::of(&format!("{header}{}", reaching_if(test)), "cc");
        project.check("-p build --engine mutation").is(verdict);
    }
}

#[test]
fn what_only_glibc_does_proves_nothing_of_another_library() {
    let header =
        "long strtol(const char *, char **, int); int tolower(int), *__errno_location(void);
        __SIZE_TYPE__ strlen(const char *);\n";
    // Both hold with musl.
    for test in ["strtol(\"x\", 0, 10) == 0 && *__errno_location() == 22", "tolower(-100) == -100"]
    {
        let source = format!("{header}{}", reaching_if(test));
        Project::of(&source, "gcc").check_all().is("unreachable");
        for compiler in ["musl-gcc", "aarch64-linux-musl-gcc", "arm-none-eabi-gcc"] {
            Project::of(&source, compiler).check_all().is("unknown");
        }
        Project::of(&format!("#include <stdlib.h>\n{source}"), "gcc -isystem other")
            .with("other/stdlib.h", "")
            .check_all()
            .is("unknown");
    }
    let portable = format!("{header}{}", reaching_if("strlen(\"ab\") != 2 || tolower('A') != 'a'"));
    Project::of(&portable, "musl-gcc").check_all().is("unreachable");
}

#[test]
fn musls_wrapper_gets_musls_headers() {
    let folder = format!("tools/include/{}-linux-musl", std::env::consts::ARCH);
    let source = format!("#include <stdio.h>\n{}", reaching_if("BUFSIZ == 1024"));
    Project::of(&source, "tools/bin/musl-gcc")
        .with("tools/bin/musl-gcc", "")
        .with(&format!("{folder}/bits/alltypes.h"), "")
        .with(&format!("{folder}/stdio.h"), "#define BUFSIZ 1024")
        .check_all()
        .is("reachable");
}
