//! A flag is obeyed, or it stops proofs.

use crate::project::{Project, reaching_if};

fn reaching_if_defined(name: &str) -> String {
    format!("#ifdef {name}\n#define SET 1\n#else\n#define SET 0\n#endif\n{}", reaching_if("SET"))
}

#[test]
fn macros_of_flags_take_effect() {
    let mut cases = vec![
        ("-O2", "__OPTIMIZE__"),
        ("-Os", "__OPTIMIZE_SIZE__"),
        ("-pthread", "_REENTRANT"),
        ("-std=c11", "__STRICT_ANSI__"),
        ("-ffast-math", "__FAST_MATH__"),
        ("-fopenmp", "_OPENMP"),
        ("-Wp,-U_FORTIFY_SOURCE,-DFEATURE", "FEATURE"),
        ("@flags.rsp", "FEATURE"),
    ];
    if cfg!(target_arch = "x86_64") {
        cases.push(("-mavx2", "__AVX2__"));
    }
    for (flags, name) in cases {
        let project = Project::of(&reaching_if_defined(name), &format!("ccache cc {flags}"));
        let project = project.with("flags.rsp", "-Wall @more.rsp").with("more.rsp", "-D 'FEATURE'");
        project.check_all().is("reachable");
        project.check("a.c").is("unreachable");
    }
}

#[test]
fn code_knows_whether_it_is_position_independent() {
    Project::of(&reaching_if_defined("__PIC__"), "cc -fPIC").check_all().is("reachable");
    Project::of(&reaching_if_defined("__PIC__"), "cc -fno-pic").check_all().is("unreachable");
}

#[test]
fn the_last_of_two_flags_wins() {
    let source = format!("enum e {{ A }};\n{}", reaching_if("sizeof(enum e) == 4"));
    Project::of(&source, "cc -fshort-enums -fno-short-enums").check_all().is("reachable");
    Project::of(&source, "cc -fno-short-enums -fshort-enums").check_all().is("unreachable");
}

#[test]
fn optimising_keeps_the_library_plain() {
    let source = format!(
        "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\nchar text[4];\n{}",
        reaching_if("atoi(strcpy(text, \"42\")) != 42 || _FORTIFY_SOURCE != 2")
    );
    Project::of(&source, "cc -O2 -D_FORTIFY_SOURCE=2").check_all().is("unreachable");
}

#[test]
fn ordinary_flags_give_no_warning() {
    for command in [
        "gcc -O2 -g -Wall -Wextra -Werror -pedantic -MD -MT a.o -MF a.d -fPIC -pipe -flto=auto \
         -fstack-protector-strong -fno-common -fvisibility=hidden -fsanitize=address,undefined \
         -fno-strict-aliasing -fno-omit-frame-pointer -ffile-prefix-map=/a=. -fcf-protection",
        "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard -Og -g3 \
         -ffunction-sections -fdata-sections -fstack-usage --specs=nano.specs -specs=nosys.specs \
         -ffreestanding -fno-builtin -Wa,-a,-ad -Wl,--gc-sections -T link.ld -MMD -MP",
        "riscv64-unknown-elf-gcc -march=rv32imac_zicsr -mabi=ilp32 -mcmodel=medany -msave-restore",
    ] {
        Project::of(&reaching_if("0"), command).check_all().is("unreachable").is_quiet();
    }
}

#[test]
fn flags_that_are_not_modelled_are_named_and_stop_proofs() {
    for flag in [
        "-funsigned-bitfields",
        "-fopenmp",
        "-ffast-math",
        "-ftrapv",
        "-fno-delete-null-pointer-checks",
        "-Wl,-init,other",
        "-ftrivial-auto-var-init=zero",
        "-fexec-charset=IBM1047",
        "-fsomething-new",
        "-march=no-such-processor",
    ] {
        let project = Project::of(&reaching_if("0"), &format!("cc {flag}"));
        project.check("-p build --effort 2").says(flag).is_unknown_for(flag);
        project.check(&format!("a.c --effort 2 -- {flag}")).says(flag).is_unknown_for(flag);
    }
}

#[test]
fn a_parallel_region_is_not_taken_for_one_thread() {
    let source = "void reach_error(void);
        int main(void) {
            int n = 0;
        #pragma omp parallel num_threads(2) reduction(+ : n)
            n++;
            if (n == 2) reach_error();
        }";
    Project::of(source, "cc -fopenmp").check("-p build --effort 2").is("unknown");
    Project::of(source, "cc").check_all().is("unreachable");
}
