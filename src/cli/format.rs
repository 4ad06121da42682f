//! The formats of the report of `check` and `cover`.

use super::session::Session;
use super::{Failure, output};
use crate::analysis::{self, Seeds, Settings};
use crate::report::{self, Conditions, Report, Task};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
    Html,
}

impl Format {
    /// The loop summaries, if this format shows them and they come in a small part of the time.
    pub fn summaries(
        self,
        session: &Session,
        task: &Task,
        settings: &Settings,
    ) -> Option<Conditions> {
        const MOST: Duration = Duration::from_secs(3);
        if self != Self::Html {
            return None;
        }
        let (module, time) = (task.module.clone(), MOST.min(session.budget.remaining() / 5));
        let settings = Settings { seeds: Seeds::default(), dump_queries: None, ..settings.clone() };
        let explanation = session.supervise("summarising loops", time, move |budget| {
            analysis::explain(&module, &settings, false, false, budget)
        });
        Some(Conditions::new(task, explanation.ok()?, None))
    }

    pub fn print(self, report: &Report, summaries: Option<&Conditions>) -> Result<(), Failure> {
        output::print(match self {
            Self::Text => report::text(report, output::style()),
            Self::Json => report::json(report),
            Self::Sarif => report::sarif(report),
            Self::Html => report::html(report, summaries),
        })
    }
}
