//! C that replays an input when it is compiled and linked with the program.
//!
//! It includes no header, so that no name of the program can clash with one, and it fills runs
//! with loops, so that it stays small for a million cells.

mod entry;
mod spelling;
mod stubs;

use super::inputs::{assignments, named_values, needs_failure};
use super::{Task, Unwritable};
use crate::analysis::Witness;
use spelling::comment;

pub fn harness(task: &Task, witness: &Witness) -> Result<String, Unwritable> {
    let program = &task.graph.program;
    let included = program.interface.entry_is_static.then(|| inclusion(task)).transpose()?;
    let sections = [
        preface(task, witness),
        included.unwrap_or_default(),
        "typedef __SIZE_TYPE__ replay_size;\nvoid exit(int);\n".into(),
        stubs::definitions(program, witness),
        entry::call(program, &witness.input),
    ];
    Ok(sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n"))
}

fn preface(task: &Task, witness: &Witness) -> String {
    let program = &task.graph.program;
    let mut lines = vec![match witness.reached.last().filter(|_| !task.options.cover) {
        Some(&target) => {
            let place = super::place::Place::of(program, program[target].span);
            format!("Replays an input that reaches {} at {place}.", program[target].description)
        }
        None => "Replays one test.".into(),
    }];
    let flag = if task.is_32_bit() { " and -m32" } else { "" };
    lines.push(match program.interface.entry_is_static {
        true => format!("It includes the program, whose entry is static: use its flags{flag}."),
        false => format!("Compile and link it together with the program{flag}."),
    });
    lines.extend(assignments(&named_values(program, witness)).iter().map(|it| format!("  {it}")));
    let fails = needs_failure(program, witness);
    lines.extend(
        fails.then(|| "It needs an allocation to fail, which no harness brings about.".into()),
    );
    lines.extend(witness.needs_uninitialised.then(|| "It depends on uninitialised memory.".into()));
    lines.iter().map(|line| comment(line)).collect()
}

/// A static function can be called only from its own translation unit.
fn inclusion(task: &Task) -> Result<String, Unwritable> {
    let program = &task.graph.program;
    let defines_entry = |path: &&std::path::PathBuf| {
        let file = program.files.iter().find(|file| path.as_os_str() == file.path.as_str());
        file.is_some_and(|file| entry::mentions(&file.text, &program.interface.entry))
    };
    let source = task.sources.iter().find(defines_entry).or(task.sources.first());
    let path = source.and_then(|path| path.canonicalize().ok()).unwrap_or_default();
    match path.to_str().filter(|path| !path.is_empty() && !path.contains(['"', '\n', '\r'])) {
        Some(path) => Ok(format!("#define main program_main\n#include \"{path}\"\n#undef main\n")),
        None => Err(Unwritable("the entry is static, and `#include` cannot name its file".into())),
    }
}
