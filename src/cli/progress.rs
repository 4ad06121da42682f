//! One line on a terminal that says what long work is doing.

use crate::report::printable;
use indicatif::{ProgressBar, ProgressStyle};
use std::cell::RefCell;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

pub struct Progress {
    started: Instant,
    limit: Duration,
    is_wanted: bool,
    line: RefCell<Option<ProgressBar>>,
}

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);

impl Progress {
    pub fn new(limit: Duration) -> Self {
        let is_wanted =
            std::io::stderr().is_terminal() && !tracing::enabled!(tracing::Level::DEBUG);
        Self { started: Instant::now(), limit, is_wanted, line: RefCell::default() }
    }

    pub fn show(&self, activity: &str) {
        let elapsed = self.started.elapsed();
        if self.is_wanted && elapsed > PATIENCE {
            let mut time = format!("{} s", elapsed.as_secs());
            if self.limit < Duration::MAX {
                time += &format!(" of {}", self.limit.as_secs());
            }
            let message = format!("{time}: {activity}");
            self.line.borrow_mut().get_or_insert_with(spinner).set_message(printable(&message));
        }
    }

    pub fn clear(&self) {
        if let Some(line) = self.line.take() {
            line.finish_and_clear();
        }
    }
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {wide_msg}");
    let line = ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    line.enable_steady_tick(Duration::from_millis(100));
    line
}
