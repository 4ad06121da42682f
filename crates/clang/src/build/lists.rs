//! The closed lists of flags that have no effect of their own on Farreach: those that Clang is given
//! as they are, those that change nothing, and those that name a machine that is not supported.
//!
//! Each list is a string of patterns. A `*` at the end stands for any rest. A pattern that starts
//! with `-f?` or `-m?` also stands for the form with `no-` in place of the `?`.

/// Flags that every supported Clang takes, and whose whole effect shows in its macros and its AST.
pub const LANGUAGE: &str = "
    -ansi -trigraphs -undef -pthread -ffreestanding -fhosted -f?builtin -f?gnu89-inline -f?asm
    -f?gnu-keywords -f?ms-extensions -f?declspec -f?blocks -f?dollars-in-identifiers -f?digraphs
    -f?trigraphs -f?short-wchar -f?pic -f?PIC -f?pie -f?PIE -f?math-errno -f?exceptions
    -fno-inline -fno-fast-math -fno-finite-math-only";

/// The same, for C++.
pub const LANGUAGE_OF_CXX: &str = "
    -f?rtti -f?threadsafe-statics -f?sized-deallocation -f?aligned-new -f?char8_t -f?operator-names
    -f?elide-constructors -f?access-control -ftemplate-depth=* -fconstexpr-depth=*";

/// Flags whose macros Clang defines, and which also let the compiler compute other values.
pub const INEXACT: &str = "-ffast-math -ffinite-math-only";

/// Flags that choose a processor or its instructions. They show in macros, if Clang knows them.
pub const PROCESSOR: &str = "
    -march=* -mcpu=* -mfpu=* -mfloat-abi=* -mcmodel=* -msoft-float -mhard-float -mgeneral-regs-only
    -m?thumb -marm -mcmse -m?unaligned-access -m?strict-align
    -m?mmx -m?3dnow -m?3dnowa -m?80387 -m?sse* -m?ssse3 -m?avx* -m?amx-* -m?fma -m?fma4 -m?f16c
    -m?xop -m?aes -m?vaes -m?pclmul -m?vpclmulqdq -m?gfni -m?sha -m?crc -m?crc32 -m?popcnt -m?lzcnt
    -m?bmi -m?bmi2 -m?adx -m?movbe -m?cx16 -m?sahf -m?fxsr -m?xsave* -m?rdrnd -m?rdseed -m?rtm
    -m?prfchw -m?fsgsbase -m?clflushopt -m?clwb -m?waitpkg -m?shstk";

/// Flags for a byte order, widths or a layout that the analysis does not have.
pub const OTHER_MACHINE: &str = "
    -mbig-endian -EB -mbe8 -mbe32 -mx32 -m16 -m31 -miamcu -mint8 -mmcu=* -malign-double
    -mlong-double-* -m128bit-long-double -m96bit-long-double";

/// Harmless flags whose value is the next word.
pub const HARMLESS_WITH_VALUE: &str = "
    -o --output -MF -MT -MQ -MJ -dependency-file --serialize-diagnostics -dumpbase -dumpbase-ext
    -dumpdir -aux-info -L -l -T -u -z -Xassembler --param";

/// Flags that change nothing that a program without undefined behaviour computes.
pub const HARMLESS: &[&str] = &[
    // Which files the compiler writes, and how.
    "-c -S -E -P -C -o* --output=* -pipe -v -H -M -MM -MD -MMD -MP -MG -MF* -MT* -MQ* -MJ*
     -save-temps* --save-temps* -fsyntax-only -emit-llvm -f?verbose-asm -fdump-* -fopt-info*
     -fstack-usage -fcallgraph-info* -ftime-report -ftime-trace* -frandom-seed=* -f?ident
     -f?integrated-as -no-integrated-as -f?integrated-cc1 -f?addrsig -no-canonical-prefixes
     -f?canonical-system-headers -f?working-directory -Wa,*",
    // Precompiled headers, whose source is read in their place.
    "-fpch-* -fno-pch-timestamp -emit-pch",
    // Diagnostics. Those of `-Wp,` and `-Wl,` are taken apart before this list is asked, and
    // `-Wwrite-strings` is obeyed.
    "-w -W* -R* -pedantic* --pedantic* -Qunused-arguments -f?diagnostics-* -f?color-diagnostics
     -fansi-escape-codes -f?caret-diagnostics -f?show-column -fmessage-length=* -fmax-errors=*
     -ferror-limit=* -fmacro-backtrace-limit=* -ftrack-macro-expansion* -ftabstop=* -f?analyzer*
     -f?spell-checking -fbracket-depth=* -fpermissive",
    // Information for debuggers, and the folders that the names of files show.
    "-g -g0 -g1 -g2 -g3 -ggdb* -glldb -gdwarf* -gz* -gsplit-dwarf -gline-* -gcolumn-info -gno-*
     -gstrict-dwarf -grecord-* -gpubnames -ggnu-pubnames -gbtf -fdebug-* -f?var-tracking*
     -f?standalone-debug -f?limit-debug-info -f?eliminate-unused-debug-* -f?dwarf2-cfi-asm
     -f?record-gcc-switches -frecord-command-line -ffile-prefix-map=* -fmacro-prefix-map=*
     -ffile-compilation-dir=*",
    // Linking, and where code and data are put.
    "-l* -L* -T* -static* -shared* -pie -no-pie -rdynamic -s -r -nostdlib -nostartfiles -nolibc
     -nodefaultlibs -fuse-ld=* --ld-path=* -rtlib=* --rtlib=* --unwindlib=* -f?use-linker-plugin
     -f?function-sections -f?data-sections -f?common -fvisibility* -f?plt -ftls-model=*
     -f?semantic-interposition -f?zero-initialized-in-bss -f?lto* -f?fat-lto-objects
     -f?toplevel-reorder -f?keep-inline-functions -f?keep-static-* -f?merge-constants
     -f?unwind-tables -f?asynchronous-unwind-tables -f?use-cxa-atexit",
    // Optimisations that keep the meaning. The analysis never relies on strict aliasing.
    "-f?strict-aliasing -f?omit-frame-pointer -m?omit-leaf-frame-pointer -finline -f?inline-*
     -fno-builtin-* -f?unroll-* -f?peel-loops -f?tree-* -f?ipa-* -f?vectorize -f?slp-vectorize
     -fvect-cost-model=* -f?align-* -f?jump-tables -f?optimize-sibling-calls -f?reorder-*
     -f?schedule-insns* -f?gcse* -f?defer-pop -f?move-loop-invariants -f?conserve-stack
     -f?partial-inlining -f?shrink-wrap -f?expensive-optimizations -f?strength-reduce
     -f?rename-registers -f?split-wide-types -f?printf-return-value -f?strict-volatile-bitfields
     -fno-allow-store-data-races -ffixed-r* -ffixed-x* --param=* -mtune=*",
    // Checks and counters, which stop only an execution that has undefined behaviour.
    "-f?stack-protector* -mstack-protector-guard* -f?stack-clash-protection -f?stack-check*
     -fcf-protection* -mbranch-protection=* -fzero-call-used-regs=* -f?sanitize* -mharden-sls=*
     -mindirect-branch* -mfunction-return=* -m?retpoline --coverage -coverage -f?profile-*
     -f?test-coverage -fcoverage-* -p -pg -mfentry -mrecord-mcount -fpatchable-function-entry=*",
    // How calls are made and instructions are chosen.
    "-m?red-zone -m?stackrealign -mpreferred-stack-boundary=* -m?vzeroupper -masm=*
     -mprefer-vector-width=* -m?thumb-interwork -m?long-calls -m?sched-prolog -mapcs-frame -mtp=*
     -mslow-flash-data -mpure-code -mword-relocations -msingle-pic-base -mpic-register=*
     -m?pic-data-is-text-relative -m?outline-atomics -m?outline -m?fix-cortex-* -m?relax
     -m?save-restore -msmall-data-limit=* -m?explicit-relocs -m?div -m?fdiv",
    // What is so anyway.
    "-mlittle-endian -EL -mfpu=auto -mfp16-format=ieee -mno-ms-bitfields
     -fno-pack-struct -fsigned-bitfields -fno-unsigned-bitfields -fdelete-null-pointer-checks
     -fno-trapv -fno-openmp -fexcess-precision=standard -fsigned-zeros
     -f?rounding-math -f?trapping-math -fno-unsafe-math-optimizations
     -ftrivial-auto-var-init=uninitialized -finput-charset=UTF-8 -finput-charset=utf-8
     -fexec-charset=UTF-8 -fexec-charset=utf-8",
    // For C++ alone, though builds often give them to both languages.
    "-f?rtti -f?threadsafe-statics -stdlib=* -nostdinc++",
];

/// Harmless flags and compilers that set macros, which Clang is not told of; and how the names of
/// those macros start. They are harmless only to a program that has none of the names.
pub const WITH_MACROS: &[(&str, &str)] = &[
    (
        "-fsanitize=*",
        "__SANITIZE_ address_sanitizer hwaddress_sanitizer memory_sanitizer
      thread_sanitizer leak_sanitizer undefined_behavior_sanitizer",
    ),
    ("-fstack-protector*", "__SSP_"),
    ("-fcf-protection*", "__CET__"),
    ("-mbranch-protection=*", "__ARM_FEATURE_BTI __ARM_FEATURE_PAC"),
    ("-mtune=*", "__tune_"),
    ("-frounding-math", "__ROUNDING_MATH__"),
    ("-fno-trapping-math", "__NO_TRAPPING_MATH__"),
    ("-m?thumb-interwork", "__THUMB_INTERWORK__"),
    ("-mfp16-format=ieee", "__ARM_FP16_"),
    ("-m?div -m?fdiv", "__riscv_div __riscv_muldiv __riscv_fdiv __riscv_fsqrt"),
    ("afl-* hfuzz-*", "FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION __AFL_"),
];

/// The names of GCC's spec files that choose only start-up code, system calls or hardening.
pub const HARMLESS_SPECS: &str = "
    nosys.specs rdimon.specs rdimon-v2m.specs rdpmon.specs semihost.specs sim.specs
    pie-compile.specs no-pie-compile.specs pie-link.specs no-pie-link.specs redhat-*";

/// Options of the linker that neither make a name stand for another, nor choose what runs.
pub const HARMLESS_FOR_LINKER: &str = "
    -z* -O* -L* -l* -T* -s -S -x -X -E -Map* --Map* --cref --gc-sections --no-gc-sections
    --print-* --as-needed --no-as-needed --no-undefined --allow-shlib-undefined --start-group
    --end-group --whole-archive --no-whole-archive -Bstatic -Bdynamic -Bsymbolic* -rpath* --rpath*
    -soname* --soname* --version-script* --export-dynamic --build-id* --hash-style* --sort-*
    --strip-* --warn-* --no-warn-* --fatal-warnings --relax --no-relax --script* --icf=safe
    --enable-new-dtags --disable-new-dtags --eh-frame-hdr --compress-debug-sections*";

pub const STANDARDS: &str = "
    c89 c90 c99 c9x c11 c1x c17 c18 c2x c2y gnu89 gnu90 gnu99 gnu9x gnu11 gnu1x gnu17 gnu18 gnu2x
    gnu2y iso9899:1990 iso9899:199409 iso9899:1999 iso9899:2011 iso9899:2017 iso9899:2018";

pub const STANDARDS_OF_CXX: &str = "
    c++98 c++03 c++11 c++0x c++14 c++1y c++17 c++1z c++20 c++2a c++2b gnu++98 gnu++03 gnu++11 gnu++0x gnu++14
    gnu++1y gnu++17 gnu++1z gnu++20 gnu++2a gnu++2b";

pub fn has(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|pattern| match pattern.split_once('?') {
        Some((kind, pattern)) => word
            .strip_prefix(kind)
            .is_some_and(|name| fits(pattern, name.strip_prefix("no-").unwrap_or(name))),
        None => fits(pattern, word),
    })
}

fn fits(pattern: &str, word: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(start) => word.starts_with(start),
        None => word == pattern,
    }
}
