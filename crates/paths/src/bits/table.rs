//! A value for each variable. Copies share what neither has changed.

use crate::flowgraph::VarId;
use std::rc::Rc;

const PAGE: usize = 32;

#[derive(Clone)]
pub struct Table<T> {
    pages: Vec<Rc<[T; PAGE]>>,
}

impl<T: Clone + PartialEq> Table<T> {
    pub fn filled(count: usize, value: &T) -> Self {
        let page = Rc::new(std::array::from_fn(|_| value.clone()));
        Self { pages: vec![page; count.div_ceil(PAGE)] }
    }

    pub fn get(&self, variable: VarId) -> &T {
        &self.pages[variable.index() / PAGE][variable.index() % PAGE]
    }

    pub fn set(&mut self, variable: VarId, value: T) {
        Rc::make_mut(&mut self.pages[variable.index() / PAGE])[variable.index() % PAGE] = value;
    }

    pub fn differences(&self, other: &Self) -> Vec<VarId> {
        let mut variables = Vec::new();
        for (number, (ours, theirs)) in self.pages.iter().zip(&other.pages).enumerate() {
            if !Rc::ptr_eq(ours, theirs) {
                let places = (0..PAGE).filter(|&place| ours[place] != theirs[place]);
                variables.extend(places.map(|place| VarId::new(number * PAGE + place)));
            }
        }
        variables
    }
}
