//! The folders that take one file for each input found.

use super::Failure;
use super::output::{self, Files};
use crate::analysis::Witness;
use crate::report::{self, Task};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct SuiteArguments {
    /// Write the inputs as a test suite in Test-Comp's format
    #[arg(long, value_name = "DIR")]
    test_suite: Option<PathBuf>,
}

pub struct Suite<'a> {
    arguments: &'a SuiteArguments,
    task: &'a Task,
    files: &'a Files,
}

impl<'a> Suite<'a> {
    pub fn open(
        arguments: &'a SuiteArguments,
        task: &'a Task,
        files: &'a Files,
    ) -> Result<Self, Failure> {
        if let Some(folder) = &arguments.test_suite {
            output::create_folder(folder)?;
            files.write(&folder.join("metadata.xml"), report::test_metadata(task))?;
        }
        Ok(Self { arguments, task, files })
    }

    pub fn add(&mut self, witness: &Witness) -> Result<(), Failure> {
        let program = &self.task.graph.program;
        let Some(folder) = &self.arguments.test_suite else { return Ok(()) };
        let path = folder.join(report::test_name(program, witness) + ".xml");
        match report::test_case(program, witness) {
            Ok(content) => self.files.write(&path, content)?,
            Err(cause) => {
                output::tell(&format!("warning: {} is not written: {cause}", path.display()))
            }
        }
        Ok(())
    }
}
