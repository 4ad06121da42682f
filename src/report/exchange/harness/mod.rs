//! C that replays an input when it is compiled and linked with the program.
//!
//! It includes no header, so that no name of the program can clash with one, and it fills runs
//! with loops, so that it stays small for a million cells.

mod allocation;
mod callback;
mod containers;
mod entry;
mod library;
mod replayed;
mod spelling;
mod stubs;

use crate::report::inputs::{assignments, named_values, needs_device};
use crate::report::{Task, Unwritable};
use analysis::Witness;
use module::Module;
use spelling::comment;
use std::path::{Path, PathBuf};

pub fn harness(task: &Task, witness: &Witness) -> Result<String, Unwritable> {
    let module = &*task.module;
    if module.interface.entry_is_static && task.options.has_cxx {
        return Err(Unwritable("the entry is static, so no harness can call it".into()));
    }
    let included = included_source(task).map(|source| inclusion(source)).transpose()?;
    let call = entry::call(module, witness);
    let sections = [
        preface(task, witness),
        included.unwrap_or_default(),
        link_names(module),
        "typedef __SIZE_TYPE__ replay_size;\nvoid exit(int);\n".into(),
        allocation::definitions(task, witness),
        stubs::definitions(module, witness),
        library::definitions(module, witness),
        if call.contains("replay_callback") {
            callback::definition(module, witness)
        } else {
            String::new()
        },
        call,
    ];
    Ok(sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n"))
}

fn link_names(module: &Module) -> String {
    let names = module.interface.link_names.iter();
    names.map(|(plain, linked)| format!("#pragma redefine_extname {plain} {linked}\n")).collect()
}

fn preface(task: &Task, witness: &Witness) -> String {
    let module = &*task.module;
    let mut lines = vec![match witness.reached.last().filter(|_| !task.options.cover) {
        Some(&target) => {
            let place = crate::report::place::Place::of(module, module[target].span);
            format!("Replays an input that reaches {} at {place}.", module[target].description)
        }
        None => "Replays one test.".into(),
    }];
    let flag = if task.is_32_bit() { " and -m32" } else { "" };
    lines.push(if module.interface.entry_is_static {
        format!("It includes the program, whose entry is static: use its flags{flag}.")
    } else if task.options.has_cxx {
        format!(
            "Compile it as C{flag}, and link it with the program, built with -D_GLIBCXX_ASSERTIONS."
        )
    } else {
        format!("Compile and link it together with the program{flag}.")
    });
    lines.extend(assignments(&named_values(module, witness)).iter().map(|it| format!("  {it}")));
    if allocation::fails_within_library(module, witness) {
        lines.push(
            "It needs an allocation within the C library to fail, which no harness brings about."
                .into(),
        );
    }
    if needs_device(module, witness) {
        lines.push("It needs a device to give these values, which no harness brings about.".into());
    }
    lines.extend(witness.needs_uninitialised.then(|| "It depends on uninitialised memory.".into()));
    lines.extend(witness.depends_on_addresses.then(|| "It depends on where objects lie.".into()));
    lines.iter().map(|line| comment(line)).collect()
}

/// A static function can be called only from its own translation unit, so the harness includes that.
pub fn included_source(task: &Task) -> Option<&PathBuf> {
    let module = &*task.module;
    let defines_entry = |path: &&PathBuf| {
        let file = module.files.iter().find(|file| path.as_os_str() == file.path.as_str());
        file.is_some_and(|file| entry::mentions(&file.text, &module.interface.entry))
    };
    let source = task.sources.iter().find(defines_entry).or(task.sources.first());
    source.filter(|_| module.interface.entry_is_static)
}

fn inclusion(source: &Path) -> Result<String, Unwritable> {
    let path = source.canonicalize().unwrap_or_default();
    match path.to_str().filter(|path| !path.is_empty() && !path.contains(['"', '\n', '\r'])) {
        Some(path) => Ok(format!("#define main program_main\n#include \"{path}\"\n#undef main\n")),
        None => Err(Unwritable("the entry is static, and `#include` cannot name its file".into())),
    }
}
