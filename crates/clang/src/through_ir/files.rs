//! The files of the program so far.

use crate::clang::{Job, Translated};
use llvm::{Input, Needs};

/// The first `named` are the user's choice.
pub struct Files<'f> {
    pub jobs: &'f mut Vec<Job>,
    pub translated: Vec<Translated>,
    pub named: usize,
    pub sanitizers: String,
}

impl Files<'_> {
    pub fn needs(&self, own: &[Input]) -> Needs {
        let units = self.translated.iter().map(|it| &it.input).chain(own).map(|it| &it.unit);
        Needs::of(&units.collect::<Vec<_>>(), self.named)
    }
}
