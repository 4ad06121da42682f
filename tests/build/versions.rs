//! Clangs that are newer than Farreach knows.

use crate::project::{Project, reaching_if};

#[test]
fn a_newer_clang_is_warned_of() {
    let project = Project::of(&reaching_if("1"), "cc");
    project.check_all().is("reachable").is_quiet();
    let newer = project.with_clang("echo 'clang version 99.0.0' >&2; exec \"$CLANG\" \"$@\"");
    newer.check_all().is("reachable").says("Clang 99 is newer");
}
