//! Builds the program that was read, with the same flags, so that a finding can be run natively.

use super::QUIET;
use super::arguments::{self, Purpose, as_word};
use super::job::Job;
use super::own_headers::OwnHeaders;
use super::process::Invocation;
use crate::build::Target;
use base::{Deadline, Error};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The program's files, with their flags. There is at least one.
pub struct NativeBuild(pub(crate) Vec<Job>);

/// The program's files, compiled with some sanitizers.
pub struct Objects<'a> {
    build: &'a NativeBuild,
    /// The file that each harness includes, and so stands in for.
    included: Option<&'a Job>,
    options: Vec<String>,
    files: Vec<PathBuf>,
}

/// No access is optimised away, and code that is never called needs no definitions.
const OPTIONS: [&str; 6] = [
    "-O0",
    "-g",
    "-fno-builtin",
    "-fno-omit-frame-pointer",
    "-ffunction-sections",
    "-fdata-sections",
];

impl NativeBuild {
    /// Why the program cannot run here, if it cannot.
    pub fn obstacle(&self) -> Option<String> {
        let platform = &self.0[0].command.platform;
        match platform.target {
            Target::Host { .. } => None,
            Target::Cross(_) => Some(format!("it is built for {}", platform.name())),
        }
    }

    /// `sanitizers` is a list for `-fsanitize`. Each file but `included` gets an object in `folder`.
    pub fn compile(
        &self,
        sanitizers: &str,
        included: Option<&Path>,
        folder: &Path,
        deadline: &Deadline,
    ) -> Result<Objects<'_>, Error> {
        let mut options = OPTIONS.map(String::from).to_vec();
        options.push(format!("-fsanitize={sanitizers}"));
        let mut objects = Objects { build: self, included: None, options, files: Vec::new() };
        for (number, job) in self.0.iter().enumerate() {
            if included == Some(&job.command.file) {
                objects.included = Some(job);
                continue;
            }
            let object = folder.join(format!("{number}.o"));
            let mut own = OwnHeaders::default();
            objects.make(
                arguments::for_file(job, &mut own, Purpose::Compiling)?,
                &["-c"],
                &object,
                deadline,
            )?;
            objects.files.push(object);
        }
        Ok(objects)
    }
}

impl Objects<'_> {
    /// Compiles a harness, and links it with the program into `executable`.
    pub fn link(
        &self,
        harness: &Path,
        executable: &Path,
        deadline: &Deadline,
    ) -> Result<(), Error> {
        let mut own = OwnHeaders::default();
        let mut arguments = match self.included {
            Some(job) => {
                let mut arguments =
                    arguments::for_file(job, &mut own, Purpose::Compiling)?.arguments;
                arguments.pop();
                arguments
            }
            None => self.for_the_machine(),
        };
        arguments.push(as_word(harness));
        let object = executable.with_extension("o");
        self.make(Invocation { arguments, input: None }, &["-c"], &object, deadline)?;

        let mut arguments = self.for_the_machine();
        arguments.extend(self.files.iter().chain([&object]).map(|file| as_word(file)));
        let mut step = vec!["-lm", "-Wl,--gc-sections"];
        if self.build.0.iter().any(|job| job.command.flags.is_cxx) {
            step.extend(["-lstdc++", "-fsanitize-link-c++-runtime"]);
        }
        self.make(Invocation { arguments, input: None }, &step, executable, deadline)
    }

    fn for_the_machine(&self) -> Vec<OsString> {
        let command = &self.build.0[0].command;
        arguments::start(&command.platform, command.dialect(), Purpose::Compiling)
    }

    /// Our options come last, so that they outrank the build's.
    fn make(
        &self,
        mut invocation: Invocation,
        step: &[&str],
        output: &Path,
        deadline: &Deadline,
    ) -> Result<(), Error> {
        invocation.arguments.extend(self.options.iter().map(Into::into));
        invocation.arguments.extend(step.iter().map(Into::into));
        invocation.arguments.extend(["-o".into(), as_word(output)]);
        invocation.output(&QUIET, deadline)?.accepted().map(drop)
    }
}
