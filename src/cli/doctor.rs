//! `farreach doctor`. A tool counts as found only once it has done a small piece of real work.

use super::exit_codes::BROKEN;
use super::installing::{self, Need};
use super::{Failure, output};
use base::{Deadline, Error};
use clang::{DataModel, Options};
use std::collections::BTreeSet;
use std::io::Write;
use std::time::Duration;

const BARE_SAMPLE: &str = "void reach_error(void);\n\
                           int main(int count, char **words) { if (count == 2) reach_error(); }\n";
const SAMPLE_WITH_HEADERS: &str = "#include <assert.h>\n#include <stdlib.h>\n\
                                   int main(int count, char **words) { assert(count != 2); }\n";
/// For each step, so that a tool that hangs does not make the next one look broken.
const PATIENCE: Duration = Duration::from_secs(30);

/// What was found, or why it does not work.
type State = Result<String, Error>;

#[derive(Default)]
struct Examination {
    warnings: BTreeSet<String>,
}

pub fn run() -> Result<u8, Failure> {
    let mut examination = Examination::default();
    let clang = examination.clang()?;
    let solver = analysis::solver_version(&Deadline::after(PATIENCE))
        .map(|(path, version)| format!("{version} ({})", path.display()));
    let mut lines = vec![line("Clang", &clang), line("solver", &solver)];
    let mut needs = Vec::new();
    if clang.is_ok() {
        let lp64 = examination.headers(DataModel::Lp64)?;
        if lp64.is_err() {
            needs.push(Need::Headers);
        }
        lines.push(line("LP64", &lp64));
        lines.push(line("ILP32", &examination.headers(DataModel::Ilp32)?));
    } else {
        needs.push(Need::Clang);
    }
    if solver.is_err() {
        needs.push(Need::Solver);
    }
    for warning in &examination.warnings {
        output::warn(warning);
    }
    lines.push(conclusion(&needs));
    output::print(lines.concat())?;
    Ok(if needs.is_empty() { 0 } else { BROKEN })
}

fn conclusion(needs: &[Need]) -> String {
    if needs.is_empty() {
        return "Farreach is ready.\n".into();
    }
    // What is installed would not be used while a variable names something else.
    for (need, variable) in [(Need::Clang, "FARREACH_CLANG"), (Need::Solver, "FARREACH_Z3")] {
        if needs.contains(&need) && std::env::var_os(variable).is_some() {
            return format!(
                "Farreach cannot run yet. Mend {variable}, or run:\n  unset {variable}\n"
            );
        }
    }
    match installing::command(needs) {
        Some(command) => {
            format!("Farreach cannot run yet. To get what is missing, run:\n  {command}\n")
        }
        None => "Farreach cannot run yet, and knows no package manager of this machine.\n".into(),
    }
}

fn line(part: &str, state: &State) -> String {
    match state {
        Ok(found) => format!("{part:7} ok       {found}\n"),
        Err(error) => format!("{part:7} missing  {error}\n"),
    }
}

impl Examination {
    fn clang(&mut self) -> Result<State, Failure> {
        let loaded = self.load(BARE_SAMPLE, DataModel::Lp64)?;
        Ok(loaded.and_then(|()| {
            let version = clang::clang_version(&Deadline::after(PATIENCE))?;
            Ok(format!("{version} ({})", clang::find_clang()?.display()))
        }))
    }

    /// Whether a program with standard headers loads under the data model.
    fn headers(&mut self, model: DataModel) -> Result<State, Failure> {
        let remedy = if model == DataModel::Ilp32 {
            "only --data-model ilp32 needs them (Debian: apt-get install gcc-multilib)"
        } else {
            "install them (Debian: apt-get install libc6-dev)"
        };
        Ok(match self.load(SAMPLE_WITH_HEADERS, model)? {
            Ok(()) => Ok("a program with standard headers loads".into()),
            Err(Error::Syntax(_)) => {
                Err(Error::Tool(format!("Clang finds no standard headers; {remedy}")))
            }
            Err(other) => Err(other),
        })
    }

    fn load(&mut self, source: &str, model: DataModel) -> Result<Result<(), Error>, Failure> {
        let sample = tempfile::Builder::new().suffix(".c").tempfile();
        let sample = sample
            .and_then(|mut file| file.write_all(source.as_bytes()).map(|()| file))
            .map_err(|cause| Failure::Output { what: "a temporary file".into(), cause })?;
        let options = Options { data_model: Some(model), ..Options::default() };
        let loaded = clang::load(&[sample.path().into()], &options, &Deadline::after(PATIENCE));
        Ok(loaded.map(|loaded| self.warnings.extend(loaded.warnings)))
    }
}
