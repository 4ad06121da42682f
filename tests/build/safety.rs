//! A database is data: it runs nothing and writes nothing.

use crate::project::{Project, reaching_if};

/// Were Clang to read these words, it would overwrite the notes.
const WORDS: &str = "X -dependency-file notes.txt -MT x -MD -MF notes.txt";

fn watched(project: Project) -> Project {
    let project = project.with("notes.txt", "mine").with("words.rsp", WORDS);
    project.with_clang("printf '%s\\n' \"$@\" >>'{root}/seen'; exec \"$CLANG\" \"$@\"")
}

#[test]
fn options_that_load_or_write_never_reach_clang() {
    for flags in [
        "-Wp,-DX,-fplugin=p.so",
        "-Wp,-DX,-MD,-MF,notes.txt",
        "-DX -Xclang -load -Xclang p.so",
        "-DX -Xpreprocessor -MF -Xpreprocessor notes.txt",
        "-DX -fpass-plugin=p.so --config=p.so -specs=p.so -o notes.txt",
        "-DX -mcpu=@words.rsp -march=@words.rsp -fpack-struct=@words.rsp",
        "@words.rsp -DX",
    ] {
        let project =
            watched(Project::of("#ifdef X\n#include \"b.c\"\n#endif", &format!("cc {flags}")));
        let project = project.with("b.c", &reaching_if("1"));
        project.check_all().is("reachable");
        project.check(&format!("a.c -- {flags}")).is("reachable");
        assert_eq!(project.read("notes.txt"), "mine", "{flags}");
        let seen = project.read("seen");
        assert!(!["p.so", "notes", "words"].iter().any(|word| seen.contains(word)), "{seen}");
    }
}

#[test]
fn a_macro_is_no_response_file() {
    let project = watched(Project::of(&reaching_if("1"), "cc -D@words.rsp"));
    project.check_all().is_refused("name of a macro");
    project.check("a.c -D @words.rsp").is_refused("name of a macro");
    assert_eq!(project.read("notes.txt"), "mine");
}

#[test]
fn a_path_is_no_response_file_and_no_option() {
    for name in ["@words.rsp", "-MD"] {
        let source = format!("#include <one.h>\n{}", reaching_if("ONE"));
        let project = watched(Project::new()).with("a.c", &source);
        let project = project.with(&format!("{name}/one.h"), "#define ONE 1");
        project.check(&format!("a.c -- -I{name}")).is("reachable");
        project.check(&format!("a.c -- -isystem{name} -include{name}/one.h")).is("reachable");
        assert_eq!(project.read("notes.txt"), "mine");
    }
}

#[test]
fn a_source_is_no_response_file_and_no_option() {
    for name in ["@x.c", "sub/@x.c", "-x.c"] {
        let project = watched(Project::new()).with(name, &reaching_if("1")).with("x.c", WORDS);
        let entry = format!(r#"[{{"directory": "..", "file": "{name}", "command": "cc"}}]"#);
        let project = project.with("build/compile_commands.json", &entry);
        project.check_all().is("reachable");
        project.check(&name.replace('-', "./-")).is("reachable");
        assert_eq!(project.read("notes.txt"), "mine", "{name}");
    }
}

#[test]
fn the_compiler_is_not_run() {
    let project = Project::of(&reaching_if("1"), "bin/arm-none-eabi-gcc");
    let project = project.with_script("bin/arm-none-eabi-gcc", "echo yes >'{root}/ran'");
    project.check_all().is("reachable");
    assert_eq!(project.read("ran"), "");
}

#[test]
fn response_files_have_limits() {
    let mut project = Project::new()
        .with("a.c", &reaching_if("1"))
        .with("loop", "@./loop")
        .with("large", &" ".repeat(5 << 20))
        .with("wide", &"@empty ".repeat(300))
        .with("empty", "");
    for depth in 0..20 {
        project = project.with(&format!("deep{depth}"), &format!("@deep{}", depth + 1));
    }
    for (file, cause) in [
        ("loop", "includes itself"),
        ("large", "limit of 4 MiB"),
        ("wide", "limit of 256"),
        ("deep0", "limit of 16"),
        ("missing", "cannot be read"),
        (".", "no regular file"),
    ] {
        project.check(&format!("a.c -- @{file}")).is_refused(cause);
    }
}
