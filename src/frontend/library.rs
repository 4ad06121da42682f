//! The library models: C that is analysed like the user's, as one more translation unit.
//!
//! Clang reads them only for a program that calls one, and then beside the program's own files.

use super::build::{Command, Platform};
use super::dialect::Dialect;
use super::unit::Unit;
use super::{Error, clang};
use crate::limits::{Budget, spawn_deep};
use rustc_hash::FxHashSet;
use std::cell::{Cell, OnceCell};
use std::sync::{Arc, LazyLock};
use std::thread::JoinHandle;
use std::time::Duration;

const MODELS: &str = concat!(
    include_str!("libc/string.c"),
    include_str!("libc/ctype.c"),
    include_str!("libc/stdlib.c"),
    include_str!("libc/strtod.c"),
    include_str!("libc/stdio.c"),
    include_str!("libc/bits.c"),
    include_str!("libc/reads.c")
);

/// The names that the models export. Each definition starts a line.
static EXPORTS: LazyLock<FxHashSet<&[u8]>> = LazyLock::new(|| {
    let is_definition = |line: &&str| {
        !line.starts_with([' ', '/', '}'])
            && !["static", "typedef", "enum", "struct"].iter().any(|word| line.starts_with(word))
            && line.contains(['{', '='])
    };
    let name = |line: &'static str| {
        line.split(['(', '=']).next()?.trim_end().rsplit([' ', '*']).next().map(str::as_bytes)
    };
    MODELS.lines().filter(is_definition).filter_map(name).collect()
});

pub struct Library {
    platform: Arc<Platform>,
    dialect: Dialect,
    budget: Budget,
    reading: Cell<Option<JoinHandle<Result<Unit, Error>>>>,
    unit: OnceCell<Unit>,
}

impl Library {
    /// For the machine that `command` builds for.
    pub fn new(command: &Command, budget: &Budget) -> Self {
        Self {
            platform: command.platform.clone(),
            dialect: command.dialect(),
            budget: budget.at_most(Duration::MAX),
            reading: Cell::new(None),
            unit: OnceCell::new(),
        }
    }

    pub fn exports(name: &str) -> bool {
        EXPORTS.contains(name.as_bytes())
    }

    /// Whether a source seems to call a model. A wrong guess costs only time.
    pub fn seems_needed_by(source: &[u8]) -> bool {
        let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let lines = source.split(|&byte| byte == b'\n');
        lines.filter(|line| !line.trim_ascii_start().starts_with(b"extern")).any(|line| {
            memchr::memchr_iter(b'(', line).any(|open| {
                let before = line[..open].trim_ascii_end();
                let length = before.iter().rev().take_while(is_letter).count();
                EXPORTS.contains(&before[before.len() - length..])
            })
        })
    }

    /// Starts to read the models on another thread.
    pub fn read_ahead(&self) {
        let (platform, dialect, budget) =
            (self.platform.clone(), self.dialect, self.budget.clone());
        let read = move || clang::parse_models(MODELS, &platform, dialect, &budget);
        self.reading.set(spawn_deep(read).ok());
    }

    pub fn unit(&self) -> Result<&Unit, Error> {
        if let Some(unit) = self.unit.get() {
            return Ok(unit);
        }
        let ahead = self.reading.take().and_then(|thread| thread.join().ok());
        let unit = ahead.unwrap_or_else(|| {
            clang::parse_models(MODELS, &self.platform, self.dialect, &self.budget)
        })?;
        Ok(self.unit.get_or_init(|| unit))
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        self.budget.cancel();
    }
}
