//! The machine comes from the flags and from the compiler's name.

use crate::project::{Project, reaching_if};

const LIKE_ARM: &str = "(char)201 > 200 && 0xFFFFFFFFul + 1 == 0";

#[test]
fn widths_and_the_sign_of_char_are_the_machines() {
    for (command, test) in [
        ("clang --target=armv7m-none-eabi", LIKE_ARM),
        ("clang -target armv7m-none-eabi", LIKE_ARM),
        ("cc -mcpu=cortex-m3", LIKE_ARM),
        ("ccache /opt/bin/arm-none-eabi-gcc", LIKE_ARM),
        ("arm-linux-gnueabihf-gcc-12", LIKE_ARM),
        ("riscv64-unknown-elf-gcc -march=rv32imac -mabi=ilp32", LIKE_ARM),
        ("riscv64-unknown-elf-gcc", "(char)201 > 200 && sizeof(long) == 8"),
        ("aarch64-linux-gnu-gcc", "(char)201 > 200 && sizeof(long) == 8"),
        ("aarch64-linux-gnu-gcc -fsigned-char", "(char)201 < 0"),
        ("i686-linux-gnu-gcc", "(char)201 < 0 && sizeof(long) == 4"),
        ("gcc -m32", "sizeof(void *) == 4"),
    ] {
        Project::of(&reaching_if(test), command).check_all().is("reachable");
    }
}

#[test]
fn the_report_has_the_machines_data_model() {
    let run = Project::of(&reaching_if("1"), "arm-none-eabi-gcc").check_all();
    assert!(run.output.contains("ILP32"), "{run:#?}");
}

#[test]
fn gcc_has_short_enums_where_arms_abi_has() {
    let source = format!("enum e {{ A }};\n{}", reaching_if("sizeof(enum e) == 1"));
    for (command, verdict) in [
        ("arm-none-eabi-gcc", "reachable"),
        ("arm-none-eabi-gcc -fno-short-enums", "unreachable"),
        ("arm-none-eabi-gcc -mabi=aapcs-linux", "unreachable"),
        ("arm-linux-gnueabihf-gcc", "unreachable"),
        ("arm-linux-gnueabihf-gcc -mabi=aapcs", "reachable"),
        ("clang --target=arm-none-eabi", "unreachable"),
    ] {
        Project::of(&source, command).check_all().is(verdict);
    }
}

/// With strict rounding neither target can be reached; an ordinary build for the others gets there.
#[test]
fn floats_are_exact_only_where_the_compiler_has_no_choice() {
    let program = |test: &str| {
        format!(
            "void reach_error(void); float __VERIFIER_nondet_float(void);
             int main(void) {{
                 float a = __VERIFIER_nondet_float(), square = a * a;
                 if (a >= 1 && a <= 2 && {test}) reach_error();
             }}"
        )
    };
    let fused = program("a * a - square != 0");
    let excess = program("a + 1e-9f > a");
    for (source, command, verdict) in [
        (&fused, "gcc", "unreachable"),
        (&fused, "gcc -march=haswell", "unknown"),
        (&fused, "aarch64-linux-gnu-gcc", "unknown"),
        (&fused, "aarch64-linux-gnu-gcc -ffp-contract=off", "unreachable"),
        (&excess, "gcc -m32", "unknown"),
        (&excess, "gcc -m32 -msse2", "unknown"),
        (&excess, "gcc -m32 -msse2 -mfpmath=sse", "unreachable"),
    ] {
        Project::of(source, command).check("-p build --engine unrolling").is(verdict);
    }
}

#[test]
fn structs_have_the_layout_of_arm() {
    let types = "struct wide { char c; long long n; }; struct gap { char c; int : 1; };";
    let test = "sizeof(struct wide) == 16 && sizeof(struct gap) == 4 && sizeof(long double) == 8";
    let source = format!("{types}\n{}", reaching_if(test));
    Project::of(&source, "arm-none-eabi-gcc").check_all().is("reachable");
}

#[test]
fn other_machines_are_refused_by_name() {
    for (command, name) in [
        ("avr-gcc", "`avr`"),
        ("xtensa-esp32-elf-gcc", "xtensa-esp32-elf"),
        ("x86_64-w64-mingw32-gcc", "x86_64-w64-mingw32"),
        ("clang --target=x86_64-pc-windows-msvc", "x86_64-pc-windows-msvc"),
        ("clang -target powerpc-linux-gnu", "powerpc-linux-gnu"),
        ("arm-none-eabi-gcc -mbig-endian", "-mbig-endian"),
        ("gcc -mx32", "-mx32"),
        ("cl.exe", "cl.exe"),
    ] {
        Project::of(&reaching_if("0"), command).check_all().is_refused(name);
    }
}

#[test]
fn one_program_has_one_machine() {
    let project = Project::new().with("a.c", &reaching_if("0")).with("b.c", "int b;");
    let project = project.built_in(".", &[("a.c", "arm-none-eabi-gcc a.c"), ("b.c", "gcc b.c")]);
    project.check_all().is_refused("arm-none-eabi (32 bits)");
    project.check("-p build a.c --data-model lp64").is_refused("--data-model ilp32");
}

#[test]
fn headers_are_found_beside_the_cross_compiler() {
    let source = format!("#include <stdio.h>\n#include <newlib.h>\n{}", reaching_if("OWN == 2"));
    for (flags, verdict) in [("", "unreachable"), ("--specs=nano.specs", "reachable")] {
        Project::of(&source, &format!("tools/bin/arm-none-eabi-gcc {flags}"))
            .with("tools/bin/arm-none-eabi-gcc", "")
            .with("tools/arm-none-eabi/include/stdio.h", "")
            .with("tools/arm-none-eabi/include/newlib.h", "#define OWN 1")
            .with("tools/arm-none-eabi/include/newlib-nano/newlib.h", "#define OWN 2")
            .check_all()
            .is(verdict);
    }
}

#[test]
fn headers_come_from_the_sysroot_and_never_from_the_host() {
    let source = format!("#include <stdio.h>\n{}", reaching_if("OWN"));
    let project = Project::of(&source, "riscv32-unknown-linux-musl-gcc");
    let project = project.with("root/usr/include/stdio.h", "#define OWN 1");
    project.check_all().is_refused("headers for riscv32-unknown-linux-musl were not found");
    project.check("-p build -- --sysroot=root").is("reachable");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn a_plain_build_runs_clang_once() {
    let project = Project::of(&reaching_if("1"), "gcc -O2 -Wall -m64");
    let project = project.with_clang("echo >>'{root}/runs'; exec \"$CLANG\" \"$@\"");
    project.check_all().is("reachable");
    assert_eq!(project.read("runs"), "\n");
}
