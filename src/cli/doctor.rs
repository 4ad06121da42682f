//! `farreach doctor`.

use super::failure::BROKEN;
use super::{Failure, output};
use crate::analysis;
use crate::frontend::{self, DataModel, Error, Options};
use crate::limits::Budget;
use std::io::Write;
use std::time::Duration;

const SAMPLE: &str = "#include <assert.h>\n#include <stdlib.h>\n\
                      int main(int count, char **words) { assert(count != 2); }\n";

pub fn run() -> Result<u8, Failure> {
    let budget = Budget::new(Duration::from_secs(60));
    let clang = frontend::find_clang()
        .and_then(|path| Ok(format!("{} ({})", frontend::clang_version(&budget)?, path.display())));
    let solver = analysis::solver_version(&budget)
        .map(|(path, version)| format!("{version} ({})", path.display()));
    let mut is_ready = clang.is_ok() && solver.is_ok();
    let mut lines = vec![line("Clang", &clang), line("solver", &solver)];
    if clang.is_ok() {
        let (lp64, ilp32) = (reads(DataModel::Lp64, &budget)?, reads(DataModel::Ilp32, &budget)?);
        is_ready &= lp64.is_ok();
        lines.push(line("LP64", &lp64));
        lines.push(line("ILP32", &ilp32));
    }
    lines.push(if is_ready { "Farreach is ready.\n" } else { "Farreach cannot run yet.\n" }.into());
    output::print(lines.concat())?;
    Ok(if is_ready { 0 } else { BROKEN })
}

fn line(part: &str, state: &Result<String, Error>) -> String {
    match state {
        Ok(found) => format!("{part:7} ok       {found}\n"),
        Err(error) => format!("{part:7} missing  {error}\n"),
    }
}

/// Whether a program with standard headers loads under the data model.
fn reads(model: DataModel, budget: &Budget) -> Result<Result<String, Error>, Failure> {
    let sample = tempfile::Builder::new().suffix(".c").tempfile();
    let sample = sample
        .and_then(|mut file| file.write_all(SAMPLE.as_bytes()).map(|()| file))
        .map_err(|cause| Failure::Output { what: "a temporary file".into(), cause })?;
    let options = Options { data_model: Some(model), ..Options::default() };
    let remedy = match model {
        DataModel::Ilp32 => {
            "only --data-model ilp32 needs them (Debian: apt-get install gcc-multilib)"
        }
        _ => "install them (Debian: apt-get install libc6-dev)",
    };
    Ok(match frontend::load(&[sample.path().into()], &options, budget) {
        Ok(_) => Ok("a program with standard headers loads".into()),
        Err(Error::Syntax(_)) => {
            Err(Error::Tool(format!("Clang finds no standard headers; {remedy}")))
        }
        Err(other) => Err(other),
    })
}
