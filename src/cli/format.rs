//! The formats of the report of `check` and `cover`.

use super::session::Session;
use super::{Failure, output};
use crate::report::{self, Conditions, Report, Show, Task};
use analysis::{Seeds, Settings};
use std::time::Duration;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct ReportArguments {
    /// The report on standard output
    #[arg(long, default_value = "text")]
    format: Format,
    /// How much the text report lists; SARIF leaves out open targets with `findings`. JSON has every target
    #[arg(long, default_value = "open")]
    show: Listed,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Listed {
    /// The findings, and a count of the rest
    Findings,
    /// Also what is open, by cause
    Open,
    /// Each target
    All,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Sarif,
    Html,
}

impl ReportArguments {
    /// The loop summaries, if this format shows them and they come in a small part of the time.
    pub fn summaries(
        &self,
        session: &Session,
        task: &Task,
        settings: &Settings,
    ) -> Option<Conditions> {
        const MOST: Duration = Duration::from_secs(3);
        if self.format != Format::Html {
            return None;
        }
        let module = task.module.clone();
        let time = MOST.min(session.deadline.remaining() / 5);
        let settings = Settings { seeds: Seeds::default(), dump_queries: None, ..settings.clone() };
        let explanation = session.supervise("summarising loops", time, move |budget| {
            analysis::explain(&module, &settings, false, false, budget)
        });
        Some(Conditions::new(task, explanation.ok()?, None))
    }

    pub fn print(&self, report: &Report, summaries: Option<&Conditions>) -> Result<(), Failure> {
        let show = match self.show {
            Listed::Findings => Show::Findings,
            Listed::Open => Show::Open,
            Listed::All => Show::All,
        };
        output::print(match self.format {
            Format::Text => report::text(report, show, output::style()),
            Format::Json => report::json(report),
            Format::Sarif => report::sarif(report, show),
            Format::Html => report::html(report, summaries),
        })
    }
}
