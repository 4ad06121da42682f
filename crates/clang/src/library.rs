//! Reads the library's models, as one more translation unit. Clang does so beside the program's own files.

use super::ast::{Kind, Syntax};
use super::build::{Command, Platform};
use super::clang;
use super::unit::Unit;
use crate::ast::Node;
use base::{Deadline, Error, spawn_deep};
use builder::Dialect;
use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;
use surroundings::{FUZZER_INITIALISER, Parts, Signature, is_output, plain_name};

type Reading = (Parts, JoinHandle<Result<Unit, Error>>);

pub struct Library {
    platform: Arc<Platform>,
    dialect: Dialect,
    deadline: Deadline,
    pub needed: Parts,
    reading: Cell<Option<Reading>>,
    unit: OnceCell<Unit>,
}

impl Library {
    /// For the machine that `command` builds for.
    pub fn new(command: &Command, deadline: &Deadline) -> Self {
        Self {
            platform: command.platform.clone(),
            dialect: command.dialect(),
            deadline: deadline.at_most(Duration::MAX),
            needed: Parts::default(),
            reading: Cell::new(None),
            unit: OnceCell::new(),
        }
    }

    /// Starts to read the models on another thread, if there are any.
    pub fn read_ahead(&self, parts: Parts) {
        let platform = self.platform.clone();
        let dialect = self.dialect;
        let deadline = self.deadline.clone();
        let read = move || clang::parse_models(&parts.text(), &platform, dialect, &deadline);
        if parts != Parts::default() {
            self.reading.set(spawn_deep(read).ok().map(|thread| (parts, thread)));
        }
    }

    /// Settles which parts are read: those with a name that the units use. The `printf` that is a
    /// statement of its own needs none, and nor does such output to a stream where there are no files.
    pub fn serve(&mut self, units: &[Unit]) {
        let mut writes_to_streams = false;
        for unit in units {
            if unit.omitted.assembly.values().any(|it| it.template.contains("cpuid")) {
                self.needed.add_for(b"cpuid");
            }
            let mut idle = rustc_hash::FxHashSet::default();
            unit.root.visit(&mut |node| {
                if node.body().is_some() && node.name() == FUZZER_INITIALISER {
                    self.needed.add_for(node.name().as_bytes());
                } else if node.is(Kind::CompoundStmt) {
                    let calls = node.inner.iter().filter(|it| it.callee().is_some_and(is_output));
                    writes_to_streams |= calls
                        .clone()
                        .filter_map(Node::callee)
                        .any(|it| takes_stream(it) || it.ends_with("dprintf"));
                    idle.extend(calls.map(|call| call.inner[0].uncast().id));
                } else if let Some(last) = node
                    .inner
                    .first()
                    .filter(|_| node.is(Kind::StmtExpr))
                    .and_then(|it| it.inner.last())
                {
                    self.needed.add_for(last.callee().map_or("", plain_name).as_bytes());
                } else if let Some(named) = node.reference().filter(|_| !idle.contains(&node.id)) {
                    self.needed.add_for(plain_name(&named.name).as_bytes());
                }
                true
            });
        }
        if writes_to_streams && self.needed.serves("fclose") {
            self.needed.add_for(b"fwrite");
        }
    }

    pub fn unit(&self) -> Result<&Unit, Error> {
        if let Some(unit) = self.unit.get() {
            return Ok(unit);
        }
        let is_enough = |(parts, _): &Reading| parts.includes(self.needed);
        let ahead =
            self.reading.take().filter(is_enough).and_then(|(_, thread)| thread.join().ok());
        let unit = ahead.unwrap_or_else(|| {
            clang::parse_models(&self.needed.text(), &self.platform, self.dialect, &self.deadline)
        })?;
        Ok(self.unit.get_or_init(|| unit))
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        self.deadline.cancel();
    }
}

fn takes_stream(function: &str) -> bool {
    Signature::of(function).is_some_and(|it| it.stream_place().is_some())
}
