//! What the user's files hold, whether or not the entry gets there.

use crate::ir::{Op, Origin};
use crate::link::Input;
use base::names::readable;
use std::collections::BTreeSet;
use std::sync::Arc;

pub struct Outlined {
    pub name: String,
    pub file: Arc<str>,
    pub line: u32,
    pub code_lines: BTreeSet<u32>,
    /// For each side of each test, and for each case, its line.
    pub branch_lines: Vec<u32>,
}

/// Of the instances of a template it has the first.
pub fn outline(inputs: &[Input]) -> Vec<Outlined> {
    let (mut functions, mut seen) = (Vec::new(), BTreeSet::new());
    for Input { unit, file } in inputs {
        for global in &unit.globals {
            let (Some(at), Some(body)) = (global.at, global.body()) else { continue };
            let path = &unit.paths[at.path];
            if at.line == 0 || file.system_paths.contains(path) || !seen.insert((path, at.line)) {
                continue;
            }
            let (mut code_lines, mut branch_lines) = (BTreeSet::new(), Vec::new());
            for block in &body.blocks {
                for instruction in
                    block.instructions.iter().filter(|it| it.at.line > 0 && it.at.path == at.path)
                {
                    code_lines.insert(instruction.at.line);
                    if let Op::Branch(Origin::Source(_)) | Op::Switch(_, Origin::Source(_)) =
                        instruction.op
                    {
                        branch_lines.extend(block.next.iter().map(|_| instruction.at.line));
                    }
                }
            }
            let name = readable(&global.name).into_owned();
            functions.push(Outlined {
                name,
                file: path.clone(),
                line: at.line,
                code_lines,
                branch_lines,
            });
        }
    }
    functions
}
