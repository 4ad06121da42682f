//! A loaded program, in the form that the engines and the reports share.

use crate::frontend::outline::Outline;
use crate::frontend::{DataModel, Loaded, Options, Property};
use crate::module::Module;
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
}

impl From<Loaded> for Task {
    fn from(loaded: Loaded) -> Self {
        let Loaded { module, options, sources, property, read, warnings, outline } = loaded;
        Self { module: Arc::new(module), options, sources, property, read, warnings, outline }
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
