//! A loaded program, in the form that the engines and the reports share.

use super::Invocation;
use clang::outline::Outline;
use clang::{DataModel, Loaded, NativeBuild, Options, Property};
use module::Module;
use std::path::PathBuf;
use std::sync::Arc;

pub struct Task {
    pub module: Arc<Module>,
    pub options: Options,
    /// The C files, without their headers.
    pub sources: Vec<PathBuf>,
    pub property: Option<Property>,
    /// Every file that was read.
    pub read: Vec<PathBuf>,
    /// What the user should know about how the program was read.
    pub warnings: Vec<String>,
    pub outline: Outline,
    pub native: NativeBuild,
    pub invocation: Invocation,
}

impl From<Loaded> for Task {
    fn from(loaded: Loaded) -> Self {
        let Loaded { module, options, sources, property, read, warnings, outline, native } = loaded;
        let module = Arc::new(module);
        let invocation = Invocation::default();
        Self { module, options, sources, property, read, warnings, outline, native, invocation }
    }
}

impl Task {
    pub fn is_32_bit(&self) -> bool {
        self.options.data_model == Some(DataModel::Ilp32)
    }

    pub fn data_model(&self) -> &'static str {
        if self.is_32_bit() { "ILP32" } else { "LP64" }
    }
}
