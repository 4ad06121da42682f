//! `farreach batch`: each program gets exactly one result, whatever happens to the batch.

use crate::programs::{REACHABLE, UNREACHABLE};
use crate::sandbox::{Running, Sandbox, wait_until};
use serde_json::Value;

const RESUME: &str = "batch suite --jobs 1 --output results --resume";
const ALL: [&str; 5] = [
    "suite/a.c reachable",
    "suite/b.c unreachable",
    "suite/c é.c reachable",
    "suite/d.i unreachable",
    "suite/deeper/e.c reachable",
];

#[test]
fn each_program_below_a_folder_gets_one_result() {
    let sandbox = suite();
    sandbox.write("suite/.hidden/f.c", REACHABLE);
    sandbox.write("suite/settings.yml", "colour: blue\n");
    std::os::unix::fs::symlink("..", sandbox.path("suite/deeper/up")).unwrap();
    let run = sandbox.run("batch suite suite/deeper/../a.c");
    assert_eq!(run.code, Some(10), "{run:#?}");
    assert_eq!(verdicts(&run.output), ALL);
    for result in results(&run.output) {
        assert_eq!(result["format"], 1);
        assert_eq!(result["report"]["verdict"], result["verdict"]);
    }
}

#[test]
fn task_definitions_stand_for_the_sources_beside_them() {
    let sandbox = Sandbox::with_program(UNREACHABLE);
    sandbox.write("task.yml", "input_files: program.c\n");
    let run = sandbox.run("batch .");
    assert_eq!((run.code, verdicts(&run.output)), (Some(0), vec!["./task.yml unreachable".into()]));
}

#[test]
fn options_reach_check_and_clang() {
    let sandbox = Sandbox::with_program(
        "void hit(void);\nvoid other(void) {}\nvoid f(void) { if (sizeof(long) == SIZE) hit(); }\n",
    );
    for (model, code) in [("ilp32", 10), ("lp64", 0)] {
        let options = format!("--entry f --target call:hit --data-model {model} -- -DSIZE=4");
        let run = sandbox.run(&format!("batch program.c {options}"));
        assert_eq!(run.code, Some(code), "{run:#?}");
    }
}

#[test]
fn an_interrupted_batch_leaves_no_temporary_file() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let temporary = tempfile::tempdir().unwrap();
        let sandbox = Sandbox::with_program(REACHABLE).faulty_clang("hangs");
        let sandbox = sandbox.set("TMPDIR", temporary.path());
        // With this flag, the check has temporary headers too.
        let running = sandbox.start("batch program.c --timeout 600 -- -O2");
        sandbox.wait_for_fault();
        assert_ne!(temporary.path().read_dir().unwrap().count(), 0);
        running.signal(signal);
        let run = running.finish();
        assert_eq!((run.code, &*run.output), (None, ""), "{run:#?}");
        assert_eq!(temporary.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn a_bad_program_or_a_crash_costs_only_its_own_result() {
    let sandbox = suite().faulty_clang("kills-its-caller");
    sandbox.write("suite/a.c", "int main(void) { return }\n");
    sandbox.write("suite/b.c.faulty", "");
    let run = sandbox.run("batch suite --jobs 1");
    assert_eq!(run.code, Some(6), "{run:#?}");
    assert_eq!(verdicts(&run.output)[2..], ALL[2..]);
    let expected = [(2, "expected expression"), (6, "SIGKILL")];
    for (result, (code, cause)) in results(&run.output).iter().zip(expected) {
        assert_eq!((&result["verdict"], &result["exit_code"]), (&"error".into(), &code.into()));
        assert!(result["error"].as_str().unwrap().contains(cause), "{result}");
    }
}

#[test]
fn a_killed_batch_resumes_with_no_result_lost_or_repeated() {
    for signal in [libc::SIGKILL, libc::SIGINT, libc::SIGTERM] {
        let (sandbox, running) = stuck_at_the_third_program();
        running.signal(signal);
        assert_ne!(running.finish().code, Some(0));
        sandbox.assert_faulty_processes_end();
        let before = sandbox.read("results");
        assert_eq!(verdicts(&before), ALL[..2]);

        std::fs::remove_file(sandbox.path("suite/c é.c.faulty")).unwrap();
        sandbox.write("parsed", "");
        assert_eq!(sandbox.run(RESUME).code, Some(10));
        assert!(sandbox.read("results").starts_with(&before));
        assert_eq!(verdicts(&sandbox.read("results")), ALL);
        assert_eq!(sandbox.read("parsed"), "suite/c é.c\nsuite/d.i\nsuite/deeper/e.c\n");
    }
}

#[test]
fn a_torn_last_line_is_done_again() {
    let sandbox = suite();
    sandbox.run(RESUME);
    let whole = sandbox.read("results");
    let last = whole.trim_end().rfind('\n').unwrap() + 1;
    for (length, zeros) in [(last + 3, 0), (last + 40, 0), (last + 40, 9), (whole.len() - 1, 0)] {
        sandbox.write("results", &(whole[..length].to_owned() + &"\0".repeat(zeros)));
        assert_eq!(sandbox.run(RESUME).code, Some(10));
        assert_eq!(verdicts(&sandbox.read("results")), ALL);
        assert!(sandbox.read("results").ends_with('\n'));
    }
}

#[test]
fn a_full_disk_leaves_whole_lines_to_resume_from() {
    let sandbox = suite();
    let first_line = sandbox.run("batch suite/a.c").output.len() as u64;
    sandbox.run_on_full_disk(RESUME, first_line + 100).assert_error(2, &["cannot write results"]);
    assert_eq!(verdicts(&sandbox.read("results")), ALL[..1]);
    sandbox.run(RESUME);
    assert_eq!(verdicts(&sandbox.read("results")), ALL);
}

#[test]
fn results_are_never_overwritten_or_mixed() {
    let sandbox = suite();
    sandbox.run(RESUME);
    let before = sandbox.read("results");
    sandbox.run("batch suite --output results").assert_error(2, &["--resume"]);
    sandbox.run(&format!("{RESUME} --engine search")).assert_error(2, &["options"]);
    assert_eq!(sandbox.run("batch ./suite --output results --resume").code, Some(10));
    assert_eq!(sandbox.read("results"), before);

    sandbox.write("results", "{\"format\":2}\n");
    sandbox.run(RESUME).assert_error(2, &["results:1", "format 2"]);
    sandbox.write("results", "int last_line;");
    sandbox.run(RESUME).assert_error(2, &["results:1", "not a result"]);
    assert_eq!(sandbox.read("results"), "int last_line;");
}

#[test]
fn two_batches_cannot_share_a_file() {
    let (sandbox, _running) = stuck_at_the_third_program();
    sandbox.run(RESUME).assert_error(2, &["another batch"]);
}

#[test]
fn shards_merge_into_the_whole_batch() {
    let sandbox = suite();
    for (shard, size) in [(1, 2), (2, 2), (3, 1)] {
        sandbox.run(&format!("batch suite --shard {shard}/3 --output {shard}"));
        assert_eq!(results(&sandbox.read(&shard.to_string())).len(), size);
    }
    let merged = sandbox.run("batch --merge 3 1 2 1");
    assert_eq!(merged.code, Some(10), "{merged:#?}");
    assert_eq!(verdicts(&merged.output), ALL);

    sandbox.run("batch --merge 1 3").assert_error(2, &["3 of the batch's 5"]);
    sandbox.write("changed", &sandbox.read("3").replace("\"reachable\"", "\"unknown\""));
    sandbox.run("batch --merge 1 2 3 changed").assert_error(2, &["c é.c", "another verdict"]);
    sandbox.run("batch suite --shard 3/3 --data-model ilp32 --output narrow");
    sandbox.run("batch --merge 1 2 narrow").assert_error(2, &["narrow", "options"]);
}

#[test]
fn mistakes_are_refused_before_any_work() {
    let sandbox = suite();
    sandbox.write("empty/notes.txt", "");
    for (arguments, phrase) in [
        ("suite --shard 0/2", "from 1 to N"),
        ("suite --shard 3/2", "from 1 to N"),
        ("suite --jobs 0", "--jobs"),
        ("suite --resume", "--output"),
        ("suite --engine fastest", "--engine"),
        ("suite --harness replay.c", "--harness"),
        ("suite absent.c", "absent.c"),
        ("empty", "no program"),
    ] {
        sandbox.run(&format!("batch {arguments}")).assert_error(2, &[phrase]);
    }
}

fn suite() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, verdict) in ALL.map(|line| line.rsplit_once(' ').unwrap()) {
        sandbox.write(name, if verdict == "reachable" { REACHABLE } else { UNREACHABLE });
    }
    sandbox
}

fn stuck_at_the_third_program() -> (Sandbox, Running) {
    let sandbox = suite().faulty_clang("hangs-on-some");
    sandbox.write("suite/c é.c.faulty", "");
    let running = sandbox.start(RESUME);
    sandbox.wait_for_fault();
    wait_until("two results are written", || sandbox.read("results").lines().count() == 2);
    (sandbox, running)
}

fn results(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each result as its input and its verdict, sorted.
fn verdicts(lines: &str) -> Vec<String> {
    let describe = |result: &Value| {
        [&result["input"], &result["verdict"]].map(|field| field.as_str().unwrap()).join(" ")
    };
    let mut verdicts: Vec<_> = results(lines).iter().map(describe).collect();
    verdicts.sort();
    verdicts
}
