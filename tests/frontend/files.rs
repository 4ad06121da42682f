//! Projects, files as people save them, limits, and a Clang that fails.

use crate::support::{Folder, assert_refused, output_of, targets};

const PROGRAM: &str = "/* café */ void reach_error(void);
#define CALL(f) f()
int table[9] = {1,
    2};
#line 500 \"other.c\"
int main(void) {
\tif (table[1] == 2) CALL(reach_error);
}
";
const TASK: &str = "format_version: '2.0'
input_files: 'a b.c'
properties:
  - property_file: é.prp
options:
  data_model: ILP32
";
const PROPERTY: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )\n";
const DATABASE: &str =
    "[{\"directory\": \".\", \"file\": \"a b.c\",\n\"command\": \"cc -c 'a b.c'\"}]\n";

fn utf16(text: &str, encode: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(encode).collect()
}

#[test]
fn the_way_that_files_are_saved_changes_nothing() {
    let savings: [fn(&str) -> Vec<u8>; 8] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.trim_end().into(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        |text| utf16(text, u16::to_le_bytes),
    ];
    for (number, save) in savings.into_iter().enumerate() {
        let folder = Folder::new()
            .with("dé jà/a b.c", save(PROGRAM))
            .with("dé jà/TASK.YML", save(TASK))
            .with("dé jà/é.prp", save(PROPERTY))
            .with("dé jà/compile_commands.json", save(DATABASE));
        for inputs in [&["dé jà/TASK.YML"][..], &["-p", "dé jà"]] {
            let report = folder.report(inputs);
            let target = &targets(&report)[0];
            assert_eq!(target["verdict"], "reachable", "{number} {inputs:?}");
            assert_eq!([&target["line"], &target["column"]], [7, 21], "{number} {inputs:?}");
        }
    }
}

#[test]
fn files_are_linked_by_name() {
    let main = "#include <assert.h>
        #include <shared.h>
        static int own(void) { return 1; }
        int main(void) { elsewhere = 4; struct pair p = other(); assert(own() + p.a + p.b + count != SUM); }";
    let other = "#include \"include/shared.h\"
        static int own(void) { return 20; }
        int count = 300;
        struct pair other(void) { return (struct pair){own(), elsewhere}; }";
    let header = "struct pair { int a, b; } other(void); extern int count, elsewhere;";
    for (sum, verdict) in [(325, "reachable"), (324, "unreachable")] {
        let database = format!(
            r#"[{{"directory": "..", "file": "main.c", "command": "cc -Iinclude -D SUM={sum} -Werror -c main.c"}},
                {{"directory": "..", "file": "other.c", "arguments": ["cc", "-O2", "other.c"]}}]"#
        );
        let folder = Folder::new()
            .with("main.c", main)
            .with("other.c", other)
            .with("include/shared.h", header)
            .with("build/compile_commands.json", database);
        assert_eq!(folder.report(&["-p", "build"])["verdict"], verdict);
        let listed = ["main.c", "other.c", "--", "-Iinclude", &format!("-DSUM={sum}")];
        assert_eq!(folder.report(&listed)["verdict"], verdict);
    }
}

#[test]
fn ambiguous_input_is_refused_with_its_cause() {
    let folder = Folder::new()
        .with("a.c", PROGRAM)
        .with("b.c", PROGRAM)
        .with("wide.c", [0xFF, 0xFE, 0, 0, b'a', 0, 0, 0])
        .with("broken.c", "int main( {");
    assert_refused(&mut folder.farreach(&["a.c", "b.c"]), 2, "is defined in both");
    assert_refused(&mut folder.farreach(&["wide.c"]), 2, "UTF-32");
    assert_refused(&mut folder.farreach(&["a.c", "broken.c"]), 2, "broken.c:1:");
    let contradiction = ["a.c", "--data-model", "lp64", "--", "-m32"];
    assert_refused(&mut folder.farreach(&contradiction), 2, "--data-model ilp32");
    assert_refused(&mut folder.farreach(&["a.c", "--", "--target=avr"]), 2, "--data-model");
}

#[test]
fn sizes_and_depths_past_the_limits_are_refused() {
    let sum = |terms: usize| {
        format!(
            "void reach_error(void); int main() {{ int n = 1; if (n{} > 0) reach_error(); }}",
            "+n".repeat(terms)
        )
    };
    let folder =
        Folder::new().with("deep.c", sum(500)).with("deeper.c", sum(2100)).with("large.c", "");
    assert_eq!(folder.report(&["deep.c"])["verdict"], "reachable");
    assert_refused(&mut folder.farreach(&["deeper.c"]), 2, "the limit");
    let large = std::fs::File::create(folder.path("large.c")).expect("a file");
    large.set_len(65 << 20).expect("a sparse file");
    assert_refused(&mut folder.farreach(&["large.c"]), 2, "the limit of 64 MiB");
}

#[test]
fn a_broken_clang_gives_an_error_and_no_verdict() {
    for script in
        ["kill -SEGV $$", "echo nonsense", "echo '{\"id\": \"0x1\", \"kind\": \"Transl'", "exit 0"]
    {
        let folder =
            Folder::new().with("a.c", PROGRAM).with("script", format!("#!/bin/sh\n{script}\n"));
        // Another process writes the executable, so that no thread of this one forks while it is open.
        assert!(output_of(folder.command("install").args(["script", "clang"])).status.success());
        assert_refused(
            folder.farreach(&["a.c"]).env("FARREACH_CLANG", folder.path("clang")),
            6,
            "Clang",
        );
    }
}
