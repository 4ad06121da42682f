//! Leaps against step-by-step execution. The native program runs each loop for millions of
//! iterations, and its final values become the target. A leap's exact path must find an input for
//! them with no run of its own, and the native program must then agree.

use crate::{PRELUDE, farreach, replays, shell};

const BODIES: &[&str] = &[
    "x += 3; y -= 2;",
    "c += 7; x++;",
    "y = x; x += 5;",
    "if (i < 1000000) x++; else y += 2;",
    "if (x < y) x += 3; else if (i < 17) y += 1000000; else c++;",
    "for (int j = 0; j < 9; j++) x += 2;",
    "if (flag) x += 2; else y++; flag = !flag;",
    "if (++x == 1000) x = 0, y++;",
];

fn program(body: &str, count: &str, end: &str) -> String {
    format!(
        "{PRELUDE}int printf(const char *, ...);\nint main(void) {{\n int n = {count}, x = 0, y = 0, flag = 0, i;\n unsigned char c = 0;\n for (i = 0; i < n; i++) {{ {body} }}\n {end}\n return 0;\n}}\n"
    )
}

#[test]
fn an_exact_path_agrees_with_the_native_run() {
    for body in BODIES {
        let work = tempfile::tempdir().expect("a folder");
        let folder = work.path();
        let file = work.path().join("program.c");
        std::fs::write(
            &file,
            program(
                body,
                "7000123",
                r#"printf("i == %d && x == %d && y == %d && c == %d", i, x, y, c);"#,
            ),
        )
        .expect("a file");
        let values =
            String::from_utf8(shell(folder, "clang -w program.c -o values && ./values").stdout)
                .expect("text");
        std::fs::write(
            &file,
            program(body, "__VERIFIER_nondet_int()", &format!("if ({values}) reach_error();")),
        )
        .expect("a file");
        let report = farreach(folder, "check", &file, "--engine search --harness harness.c");
        assert_eq!(report["verdict"], "reachable", "{body}");
        assert!(
            report["targets"][0]["decided_by"] != "leaps"
                || report["targets"][0]["confirmed_by"] == "exact-path",
            "{body}"
        );
        assert!(replays(folder, &file), "{body}");

        std::fs::write(
            &file,
            program(
                body,
                "__VERIFIER_nondet_int()",
                &format!("if (i == 7000123 && !({values})) reach_error();"),
            ),
        )
        .expect("a file");
        assert_ne!(
            farreach(folder, "check", &file, "--engine search --effort 1")["verdict"],
            "reachable",
            "{body}"
        );
    }
}
