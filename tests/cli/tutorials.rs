//! The sessions in the tutorials are what the commands print.

use crate::folder::Folder;

const TUTORIALS: &str = include_str!("../../docs/tutorials.md");
/// It stands for lines that are left out.
const GAP: &str = "…";

#[test]
fn each_session_is_what_its_command_prints() {
    let folder = Folder::with("");
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    std::os::unix::fs::symlink(examples, folder.path("examples")).unwrap();
    let blocks = TUTORIALS.split("```console\n").skip(1).map(|it| it.split("```").next().unwrap());
    let sessions: Vec<_> = blocks.flat_map(|block| block.split("$ farreach ").skip(1)).collect();
    assert!(sessions.len() >= 5);
    for session in sessions {
        let (arguments, shown) = session.split_once('\n').unwrap();
        let run = folder.shell(&format!("\"$FARREACH\" {arguments}"));
        let mut printed = run.errors.lines().chain(run.output.lines());
        for line in shown.lines().filter(|line| *line != GAP) {
            assert!(printed.any(|own| own == line), "`{line}` is not in {run:#?}");
        }
    }
}
