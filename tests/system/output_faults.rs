//! An output that cannot be written gives an error and leaves no half of a file.

use crate::programs::REACHABLE;
use crate::sandbox::Sandbox;
use std::fs::File;

const COMMANDS: [&str; 5] = ["check", "condition", "cover", "graph", "batch"];
const CANNOT_WRITE: i32 = 2;

#[test]
fn a_full_standard_output_is_an_error() {
    let sandbox = Sandbox::with_program(REACHABLE);
    for command in COMMANDS {
        let running = sandbox.start_with(&format!("{command} program.c"), |farreach| {
            farreach.stdout(File::options().write(true).open("/dev/full").unwrap());
        });
        running.finish().assert_error(CANNOT_WRITE, &["No space left"]);
    }
}

#[test]
fn a_closed_pipe_is_an_error() {
    let sandbox = Sandbox::with_program(REACHABLE);
    for command in COMMANDS {
        let (_, writer) = std::io::pipe().unwrap();
        let running = sandbox.start_with(&format!("{command} program.c"), |farreach| {
            farreach.stdout(writer);
        });
        running.finish().assert_error(CANNOT_WRITE, &["cannot write"]);
    }
}

#[test]
fn a_full_disk_leaves_no_half_of_a_file() {
    for (option, name) in [("--harness", "replay.c"), ("--test-suite", "suite")] {
        let sandbox = Sandbox::with_program(REACHABLE);
        let run = sandbox.run_on_full_disk(&format!("check program.c {option} {name}"), 20);
        run.assert_error(CANNOT_WRITE, &[name]);
        assert_eq!(sandbox.files(), ["program.c"]);
    }
}

#[test]
fn a_full_disk_keeps_the_earlier_file() {
    let sandbox = Sandbox::with_program(REACHABLE);
    sandbox.write("replay.c", "/* Replays one test. */\n");
    let run = sandbox.run_on_full_disk("check program.c --harness replay.c", 20);
    run.assert_error(CANNOT_WRITE, &["replay.c", "too large"]);
    assert_eq!(sandbox.read("replay.c"), "/* Replays one test. */\n");
}

#[test]
fn no_output_overwrites_an_input() {
    let inputs = [
        ("program.c", "#include \"easy.h\"\nint main(void) { easy(0); }\n"),
        ("easy.h", REACHABLE),
        ("task.yml", "input_files: program.c\nproperties:\n  - property_file: call.prp\n"),
        ("call.prp", "CHECK( init(main()), LTL(G ! call(reach_error())) )\n"),
    ];
    let sandbox = Sandbox::new();
    for (name, text) in inputs.iter() {
        sandbox.write(name, text);
    }
    std::os::unix::fs::symlink("program.c", sandbox.path("link.c")).unwrap();
    for output in ["program.c", "./program.c", "link.c", "easy.h", "task.yml", "call.prp"] {
        for command in ["check task.yml --harness", "batch task.yml --output"] {
            sandbox.run(&format!("{command} {output}")).assert_error(2, &[output]);
        }
        sandbox
            .run(&format!("batch task.yml --resume --output {output}"))
            .assert_error(2, &[output]);
    }
    for (name, text) in inputs {
        assert_eq!(sandbox.read(name), text);
    }
}
