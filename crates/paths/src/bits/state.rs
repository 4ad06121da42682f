//! What holds on the paths that come to one node.

use super::array::Array;
use super::guard::Guard;
use super::table::Table;
use crate::flowgraph::VarId;
use logic::circuit::Word;

#[derive(Clone)]
pub struct Flow {
    pub guard: Guard,
    pub scalars: Table<Word>,
    pub arrays: Table<Option<Array>>,
}

impl Flow {
    pub fn scalar(&self, variable: VarId) -> Word {
        *self.scalars.get(variable)
    }

    pub fn array(&self, variable: VarId) -> Array {
        self.arrays.get(variable).clone().unwrap_or_else(Array::zeros)
    }
}
