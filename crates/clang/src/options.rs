//! What to load, and what to look for in it.

use builder::Criteria;
use module::{Assumptions, Module, Undefined};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use surroundings::TargetSpec;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub entry: Option<String>,
    /// With none, and no checks: each failing assertion and each call of an error function.
    pub targets: Vec<TargetSpec>,
    pub checks: Vec<Undefined>,
    /// Keeps those default targets beside the others.
    pub checks_assertions: bool,
    /// Makes each side of each branch a target instead.
    pub cover: bool,
    /// With any, only the targets that one of them selects are kept.
    pub only: Vec<super::Selector>,
    pub property: Option<PathBuf>,
    /// LP64 unless this, a task definition or the build says otherwise.
    pub data_model: Option<DataModel>,
    pub assumptions: Assumptions,
    /// Takes back the assumption that allocation succeeds, whoever made it.
    pub malloc_may_fail: bool,
    pub criteria: Criteria,
    pub shapes: Vec<super::Shape>,
    /// The functions that may run before any access to a volatile object.
    pub interrupts: Vec<String>,
    /// Each is a `compile_commands.json`, or its folder. The first that lists a file says how it is built.
    pub compile_commands: Vec<PathBuf>,
    pub clang_arguments: Vec<String>,
    /// The folders of the compiler's and the system's headers. Loading fills it.
    pub system_folders: Vec<PathBuf>,
    /// Whether any file of the program is C++. Loading sets it.
    pub has_cxx: bool,
}

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataModel {
    /// 64 bits.
    #[default]
    Lp64,
    /// 32 bits.
    Ilp32,
}

impl Options {
    /// Whether nothing says what the targets are.
    pub fn names_no_target(&self) -> bool {
        self.targets.is_empty() && self.checks.is_empty() && !self.cover && !self.checks_assertions
    }

    pub fn asks_for_assertions(&self) -> bool {
        self.checks_assertions || self.names_no_target()
    }

    /// One with no code yet.
    pub(crate) fn empty_module(&self) -> Module {
        let mut module = Module {
            checks: self.checks.clone(),
            assumptions: self.assumptions,
            ..Module::default()
        };
        module.interface.pointer_bytes = self.pointer_bytes();
        module
    }

    pub fn pointer_bytes(&self) -> u64 {
        self.data_model.unwrap_or_default().pointer_bytes()
    }

    /// Whether a file, named as in the AST, is a header of the compiler or of the system.
    pub fn is_system_header(&self, file: &str) -> bool {
        self.system_folders.iter().any(|folder| Path::new(file).starts_with(folder))
    }
}

impl DataModel {
    pub(super) fn pointer_bytes(self) -> u64 {
        match self {
            Self::Lp64 => 8,
            Self::Ilp32 => 4,
        }
    }
}

impl FromStr for DataModel {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().to_ascii_lowercase().as_str() {
            "lp64" => Ok(Self::Lp64),
            "ilp32" => Ok(Self::Ilp32),
            _ => Err(format!("unknown data model `{text}`; use lp64 or ilp32")),
        }
    }
}
