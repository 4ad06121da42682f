//! Real libraries, unchanged, through libFuzzer harnesses. The native program confirms each input.

use crate::{farreach, in_project, shell};
use std::path::Path;

const DRIVER: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int LLVMFuzzerTestOneInput(const unsigned char *, size_t);
int main(void) {
    static unsigned char read[1 << 20];
    size_t size = fread(read, 1, sizeof read, stdin);
    unsigned char *data = memcpy(malloc(size + !size), read, size);
    LLVMFuzzerTestOneInput(data, size);
    free(data);
    return 0;
}
"#;

fn build(folder: &Path, harness: &Path, compiler: &str) {
    std::fs::copy(harness, folder.join("harness.c")).expect("a copy");
    std::fs::write(folder.join("driver.c"), DRIVER).expect("a file");
    let built = shell(
        folder,
        &format!("{compiler} -w -c harness.c && {compiler} harness.o driver.c -o native"),
    );
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
}

/// Each line starts a statement. A copy of the header has the native program exit there.
fn reaches(harness: &str, header: &str, lines: [usize; 10]) {
    let work = tempfile::tempdir().expect("a folder");
    let harness = in_project(harness);
    let text = std::fs::read_to_string(Path::new("/usr/include").join(header)).expect("the header");
    std::fs::create_dir(work.path().join("stb")).expect("a folder");
    for line in lines {
        let report = farreach(
            work.path(),
            "check",
            &harness,
            &format!("--target {header}:{line} --corpus {line}"),
        );
        assert_eq!(report["verdict"], "reachable", "{header}:{line}");
        let mut marked: Vec<_> = text.lines().map(String::from).collect();
        marked[line - 1].insert_str(0, "if (1) _Exit(107); else ");
        std::fs::write(work.path().join(header), marked.join("\n")).expect("a copy");
        build(work.path(), &harness, "clang -I. -include stdlib.h");
        let run = shell(work.path(), &format!("./native < {line}/$(ls {line})"));
        assert_eq!(run.status.code(), Some(107), "{header}:{line}");
    }
}

#[test]
fn ten_deeply_nested_lines_of_jsmn() {
    reaches(
        "tests/harnesses/json_tokens.c",
        "jsmn.h",
        [237, 244, 247, 249, 338, 340, 352, 365, 386, 428],
    );
}

#[test]
fn ten_deeply_nested_lines_of_stb_c_lexer() {
    reaches(
        "tests/harnesses/c_tokens.c",
        "stb/stb_c_lexer.h",
        [520, 530, 532, 545, 568, 570, 671, 673, 725, 749],
    );
}

/// Finds a write out of bounds at a line, and has AddressSanitizer confirm it.
fn overflows(harness: &str, file: &str, line: u32) {
    let work = tempfile::tempdir().expect("a folder");
    let harness = in_project(harness);
    let report = farreach(
        work.path(),
        "check",
        &harness,
        &format!("--check bounds --only {file}:{line} --corpus out --effort 20"),
    );
    let is_found = |target: &serde_json::Value| {
        target["line"] == line
            && target["verdict"] == "reachable"
            && target["file"].as_str().is_some_and(|path| path.ends_with(file))
    };
    assert!(report["targets"].as_array().expect("targets").iter().any(is_found), "{report:#}");
    build(work.path(), &harness, "clang -fsanitize=address");
    let said =
        shell(work.path(), "for test in out/*; do ASAN_OPTIONS=symbolize=0 ./native < $test; done")
            .stderr;
    assert!(
        String::from_utf8_lossy(&said).contains("WRITE of size 1"),
        "{}",
        String::from_utf8_lossy(&said)
    );
}

#[test]
fn the_readmes_string_exactly_fills_the_lexers_store() {
    overflows("examples/lexer.c", "stb_c_lexer.h", 491);
}
