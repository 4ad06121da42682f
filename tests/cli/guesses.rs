//! A run goes on at what is not modelled. What it then finds is a lead, and never a verdict.

use crate::folder::Folder;

const BEHIND_IOCTL: &str = "#include <assert.h>
#include <stddef.h>
#include <sys/ioctl.h>
int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
    int mode = 0;
    ioctl(-1, 1, &mode);
    if (size > 1 && data[0] == 'k') assert(data[1] != 'x');
    return 0;
}
";

#[test]
fn the_place_of_the_guess_is_told_first() {
    let run = Folder::with(BEHIND_IOCTL).farreach("check program.c --effort 2", 5);
    let told = "most runs have to guess at the library function `ioctl` at line 7";
    assert!(run.output.starts_with(&format!("first: {told}")), "{run:#?}");
    assert!(run.errors.contains(told), "{run:#?}");
}

#[test]
fn a_lead_is_confirmed_natively() {
    let report = Folder::with(BEHIND_IOCTL).json("replay program.c --effort 2", 5);
    let target = &report["targets"][0];
    assert_eq!(target["verdict"], "unknown");
    assert_eq!(target["lead"]["native"]["outcome"], "reported", "{target:#}");
}

#[test]
fn guessed_branches_are_counted_apart_and_their_inputs_are_kept() {
    let folder = Folder::with(BEHIND_IOCTL);
    let report = folder.json("cover program.c --effort 2 --corpus corpus", 0);
    let coverage = &report["coverage"];
    assert_eq!(coverage["covered"], 0, "{coverage:#}");
    assert!(coverage["guessed"].as_u64() >= Some(4), "{coverage:#}");
    assert!(folder.contents("corpus").iter().any(|input| input.starts_with(b"k")));
}

#[test]
fn a_target_beside_the_guess_is_still_reached() {
    let source = BEHIND_IOCTL.replace("    ioctl(", "    if (size != 9) ioctl(");
    Folder::with(&source).farreach("check program.c --effort 4", 10);
}

#[test]
fn a_missing_dependency_is_added_by_its_build() {
    let folder = Folder::with(
        "#include <assert.h>\n#include <pack.h>
         int LLVMFuzzerTestOneInput(const char *data, unsigned long size) {
             if (size > 0) assert(*unpacked(data) != 'x');
             return 0;
         }",
    );
    folder.shell("mkdir -p installed/include own pack");
    folder.write("installed/include/pack.h", "const char *unpacked(const char *);\n");
    folder.write("pack/pack.c", "const char *unpacked(const char *data) { return data; }\n");
    for (build, file) in [("own", "../program.c"), ("pack", "pack.c")] {
        let command = format!("clang -isystem ../installed/include -c {file}");
        let entry = serde_json::json!([{"directory": folder.path(build), "file": file, "command": command}]);
        folder.write(&format!("{build}/compile_commands.json"), entry.to_string());
    }
    folder.farreach("check program.c -p own --effort 2", 5);
    folder.farreach("check program.c -p own -p pack --effort 2", 10);
}

#[test]
fn a_harness_leaves_a_weak_function_undefined() {
    let folder = Folder::with(
        "#include <assert.h>\n__attribute__((weak)) int hook(void);
         void f(int x) { if (hook) x += hook(); assert(x != 3); }",
    );
    let report = folder.json("replay program.c --entry f --effort 2", 10);
    assert_eq!(report["targets"][0]["native"]["outcome"], "reported", "{report:#}");
}

#[test]
fn a_file_that_is_written_and_read_replays() {
    let folder = Folder::with(
        "#include <assert.h>\n#include <stdio.h>
         int LLVMFuzzerTestOneInput(const char *data, unsigned long size) {
             FILE *file = fopen(\"made\", \"w\");
             if (!file) return 0;
             fwrite(data, 1, size, file), fclose(file);
             if ((file = fopen(\"made\", \"r\"))) assert(fgetc(file) != 'x');
             return 0;
         }",
    );
    let report = folder.json("replay program.c --effort 4", 10);
    assert_eq!(report["targets"][0]["native"]["outcome"], "reported", "{report:#}");
}

#[test]
fn variable_arguments_work_on_arm() {
    let folder = Folder::with(
        "int snprintf(char *, __SIZE_TYPE__, const char *, ...);
         void f(int x) { char text[16]; snprintf(text, 16, \"%d\", x); if (*text == '7') reach_error(); }",
    );
    for machine in ["aarch64-none-elf", "arm-none-eabi"] {
        folder.farreach(&format!("check program.c --entry f --effort 4 -- --target={machine}"), 10);
    }
}

#[test]
fn a_harness_builds_with_any_one_of_the_systems_functions() {
    let calls = [
        "umask(0)",
        "alarm(0)",
        "usleep(1)",
        "mkdir(\"a\", 0700)",
        "open(\"a\", O_CREAT, 0600)",
        "fstat(creat(\"a\", 0), &status)",
    ];
    for call in calls {
        let folder = Folder::with(&format!(
            "#include <assert.h>\n#include <fcntl.h>\n#include <sys/stat.h>\n#include <unistd.h>
             struct stat status;\nint main(void) {{ assert({call} == 999); }}"
        ));
        let report = folder.json("replay program.c --effort 2", 10);
        assert_eq!(report["targets"][0]["native"]["outcome"], "reported", "{report:#}");
    }
}
