//! The library models: C that is analysed like the user's, as one more translation unit.
//!
//! Clang reads only the parts that a program may call, and does so beside the program's own files.

use super::ast::{Kind, Syntax};
use super::build::{Command, Platform};
use super::clang;
use super::dialect::Dialect;
use super::signatures::plain_name;
use super::unit::Unit;
use base::{Deadline, Error, spawn_deep};
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell};
use std::sync::{Arc, LazyLock};
use std::thread::JoinHandle;
use std::time::Duration;

/// Who follows a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Runs and proofs alike.
    All,
    /// Runs. It is one of the things that the function may do.
    Runs,
}

struct Part {
    name: &'static str,
    text: &'static str,
    audience: Audience,
    /// Earlier parts that it uses, beside the basic ones.
    needs: &'static [&'static str],
}

/// A set of parts, by their places.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Parts(u32);

macro_rules! part {
    ($name:literal, $audience:ident $(, $needed:literal)*) => {
        Part { name: $name, text: include_str!(concat!("libc/", $name, ".c")), audience: Audience::$audience, needs: &[$($needed),*] }
    };
}

/// The first so many are always read.
const BASIC: usize = 5;
const PARTS: &[Part] = &[
    part!("string", All),
    part!("ctype", All),
    part!("stdlib", All),
    part!("bits", All),
    part!("reads", All),
    part!("strtod", All),
    part!("stdio", All),
    part!("more_string", All),
    part!("wide", All),
    part!("surroundings", All),
    part!("seeds", All, "surroundings"),
    part!("arguments", All),
    part!("numbers", All),
    part!("exits", All),
    part!("runs/floats", Runs, "strtod"),
    part!("runs/printing", Runs),
    part!("runs/scanning", Runs, "stdio", "runs/floats", "runs/printing"),
    part!("runs/files", Runs, "stdio"),
    part!("runs/output", Runs, "runs/files", "runs/printing"),
    part!("runs/sorting", Runs),
    part!("runs/locale", Runs),
];

/// The macros that tell earlier parts that one is there.
const SWITCHES: [(&str, &str); 2] =
    [("runs/files", "#define WITH_FILES\n"), ("seeds", "#define WITH_SEEDS\n")];

/// The part that exports each name. Each definition starts a line.
static EXPORTS: LazyLock<FxHashMap<&[u8], usize>> = LazyLock::new(|| {
    let is_definition = |line: &&str| {
        let is_private = |word| line.starts_with(word);
        !line.starts_with([' ', '/', '}', '#'])
            && !["static", "typedef", "enum", "struct"].into_iter().any(is_private)
            && line.contains(['{', '='])
    };
    let name = |line: &'static str| {
        line.split(['(', '=']).next()?.trim_end().rsplit([' ', '*']).next().map(str::as_bytes)
    };
    let mut exports = FxHashMap::default();
    for (place, part) in PARTS.iter().enumerate() {
        exports.extend(
            part.text.lines().filter(is_definition).filter_map(name).map(|name| (name, place)),
        );
    }
    exports
});

/// The models that the lowering calls for a function, beside the one of its name.
const HELPERS: &[(&str, &str)] = &[
    ("time", "__farreach_time"),
    ("scanf", "__farreach_number_follows"),
    ("fscanf", "__farreach_number_follows"),
    ("wprintf", "__farreach_reads_wide_string"),
    ("fwprintf", "__farreach_reads_wide_string"),
    ("swprintf", "__farreach_reads_wide_string"),
];

type Reading = (Parts, JoinHandle<Result<Unit, Error>>);

pub struct Library {
    platform: Arc<Platform>,
    dialect: Dialect,
    deadline: Deadline,
    needed: Parts,
    reading: Cell<Option<Reading>>,
    unit: OnceCell<Unit>,
}

impl Parts {
    fn add_for(&mut self, name: &[u8]) {
        let helpers = HELPERS.iter().filter(|(function, _)| function.as_bytes() == name);
        for name in helpers.map(|(_, helper)| helper.as_bytes()).chain([name]) {
            if let Some(&place) = EXPORTS.get(name) {
                self.add(place);
            }
        }
    }

    fn add(&mut self, place: usize) {
        self.0 |= 1 << place;
        for needed in (0..place).filter(|&other| PARTS[place].needs.contains(&PARTS[other].name)) {
            self.add(needed);
        }
    }

    fn has(self, place: usize) -> bool {
        place < BASIC || self.0 >> place & 1 == 1
    }

    /// Those that the sources seem to call. A wrong guess costs only time.
    pub fn guessed<'t>(sources: impl Iterator<Item = &'t [u8]>) -> Self {
        let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let mut parts = Self::default();
        let lines = sources.flat_map(|source| source.split(|&byte| byte == b'\n'));
        let is_declaration = |line: &[u8]| {
            let line = line.trim_ascii_start();
            line.strip_prefix(b"__extension__ ").unwrap_or(line).starts_with(b"extern")
        };
        for line in lines.filter(|line| !is_declaration(line)) {
            for end in memchr::memchr3_iter(b'(', b',', b')', line) {
                let before = line[..end].trim_ascii_end();
                let word =
                    &before[before.len() - before.iter().rev().take_while(is_letter).count()..];
                let is_statement =
                    before.trim_ascii_start() == word && str::from_utf8(word).is_ok_and(is_output);
                if line[end] == b'(' && !is_statement || word.starts_with(b"std") {
                    parts.add_for(word);
                }
            }
        }
        parts
    }

    fn text(self) -> String {
        let included =
            PARTS.iter().enumerate().filter(|&(place, _)| self.has(place)).map(|(_, part)| part);
        let switches =
            SWITCHES.iter().filter(|(name, _)| included.clone().any(|it| it.name == *name));
        switches
            .map(|(_, definition)| *definition)
            .chain(included.clone().map(|part| part.text))
            .collect()
    }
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

    /// `None` for a name that has no model.
    pub fn audience(name: &str) -> Option<Audience> {
        EXPORTS.get(name.as_bytes()).map(|&place| PARTS[place].audience)
    }

    pub fn exports(name: &str) -> bool {
        Self::audience(name).is_some()
    }

    /// Whether the name's model is among those that this program gets.
    pub fn serves(&self, name: &str) -> bool {
        EXPORTS.get(name.as_bytes()).is_some_and(|&place| self.needed.has(place))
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
    /// statement of its own needs none.
    pub fn serve(&mut self, units: &[Unit]) {
        for unit in units {
            let mut idle = rustc_hash::FxHashSet::default();
            unit.root.visit(&mut |node| {
                if node.is(Kind::CompoundStmt) {
                    let calls = node.inner.iter().filter(|it| it.callee().is_some_and(is_output));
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
    }

    pub fn unit(&self) -> Result<&Unit, Error> {
        if let Some(unit) = self.unit.get() {
            return Ok(unit);
        }
        let is_enough = |(parts, _): &Reading| {
            (0..PARTS.len()).all(|place| parts.has(place) >= self.needed.has(place))
        };
        let ahead =
            self.reading.take().filter(is_enough).and_then(|(_, thread)| thread.join().ok());
        let unit = ahead.unwrap_or_else(|| {
            clang::parse_models(&self.needed.text(), &self.platform, self.dialect, &self.deadline)
        })?;
        Ok(self.unit.get_or_init(|| unit))
    }
}

fn is_output(name: &str) -> bool {
    super::signatures::Signature::of(name).is_some_and(|signature| signature.is_output)
}

impl Drop for Library {
    fn drop(&mut self) {
        self.deadline.cancel();
    }
}
