//! What one run of Clang tells beside the AST.

use super::job::Job;
use super::{Parsed, parse_all};
use crate::{Options, build};
use base::Deadline;
use std::time::Duration;

/// The source may include `<system.h>`, which holds `header`.
fn parse(source: &str, header: &str, flag: &str) -> Parsed {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.c");
    std::fs::write(&file, source).unwrap();
    std::fs::write(folder.path().join("system.h"), header).unwrap();
    let clang_arguments = vec![format!("-isystem{}", folder.path().display()), flag.to_owned()];
    let options = Options { clang_arguments, ..Options::default() };
    let deadline = Deadline::after(Duration::from_secs(60));
    let command = build::plan(&[file], &options, &deadline).unwrap().commands.remove(0);
    parse_all(&[Job::new(command).unwrap()], &deadline).unwrap()
}

fn ignored(source: &str, header: &str, flag: &str) -> Vec<String> {
    let unit = parse(source, header, flag).units.remove(0);
    assert!(unit.doubts.iter().all(|doubt| doubt.words().contains(flag)), "{:?}", unit.doubts);
    let name = |file: &str| file.rsplit('/').next().unwrap().to_owned();
    let found = unit.ignored.iter();
    found.map(|it| format!("{}:{}:{} {}", name(&it.file), it.line, it.column, it.what)).collect()
}

#[test]
fn what_is_ignored_has_its_name_and_its_physical_place() {
    let source = r#"#include <system.h>
#define BIG __attribute__((__scalar_storage_order__("big-endian")))
#line 500 "other.c"
struct BIG s { int a; };
#pragma GCC optimize("O0")
#pragma pack(3)
#define ORDER _Pragma("scalar_storage_order big-endian")
ORDER
__attribute__((packed)) struct t { char c; };
int x __attribute__((packed));
"#;
    let expected = [
        "system.h:1:9 the pragma `odd`",
        "a.c:4:8 the attribute `scalar_storage_order`",
        "a.c:5:13 the pragma `GCC optimize`",
        "a.c:6:9 the pragma `pack`",
        "a.c:8:1 the pragma `scalar_storage_order`",
        "a.c:9:16 the attribute `packed`",
        "a.c:10:22 the attribute `packed`",
    ];
    assert_eq!(ignored(source, "#pragma odd\n", "-w"), expected);
}

#[test]
fn a_header_cannot_turn_the_warnings_off() {
    let header = "#pragma GCC diagnostic ignored \"-Wattributes\"\n";
    let source = "#include <system.h>\nint x __attribute__((odd));";
    assert_eq!(ignored(source, header, "-w"), ["a.c:2:22 the attribute `odd`"]);
}

#[test]
fn thousands_of_warnings_are_all_kept() {
    assert_eq!(ignored(&"#pragma odd\n".repeat(5000), "", "-w").len(), 5000);
}

#[test]
fn pragmas_of_openmp_count_only_if_the_build_obeys_them() {
    let source = "void f(void) {\n#pragma omp barrier\n#pragma omp barrier\n}";
    assert_eq!(ignored(source, "", "-w"), [""; 0]);
    let expected = ["a.c:2:9 the pragma `omp`", "a.c:3:2 the pragma `omp`"];
    assert_eq!(ignored(source, "", "-fopenmp"), expected);
}

#[test]
fn the_systems_headers_are_told_from_the_builds() {
    let source = "#include <stdio.h>\n#include <stdlib.h>\n#include <math.h>\n#include <system.h>";
    let parsed = parse(source, "", "-O2");
    assert!(parsed.units[0].ignored.is_empty() && parsed.warnings.is_empty());
    let options = Options { system_folders: parsed.system_folders, ..Options::default() };
    assert!(parsed.headers[0].len() > 4);
    for header in &parsed.headers[0] {
        let name = header.to_str().unwrap();
        assert_eq!(options.is_system_header(name), !name.ends_with("/system.h"), "{name}");
    }
}
