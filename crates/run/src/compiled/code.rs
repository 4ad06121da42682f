//! The machine code of a module, which all cores share and add to.

use super::plan::Plan;
use cranelift_codegen::isa::OwnedTargetIsa;
use memmap2::Mmap;
use module::{Module, SiteId, TableId};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex, OnceLock};

pub struct Code {
    /// The code holds the addresses of its expressions.
    pub(super) module: Arc<Module>,
    pub(super) plan: Plan,
    pub(super) serial: u64,
    pub(super) isa: OwnedTargetIsa,
    /// For each function, its address; zero until it is compiled. The code reads these.
    pub(super) addresses: Vec<AtomicUsize>,
    /// The function through which Rust calls the code.
    pub(super) doorway: usize,
    /// The function through which a cold path calls a service, and which keeps all registers.
    pub(super) detour: usize,
    pub(super) most_variables: usize,
    /// Then no run stops at a target.
    pub(super) is_for_coverage: bool,
    pub(super) device: Option<i64>,
    /// Each is set by the one core that compiles the function.
    pub(super) compiled: Vec<OnceLock<Option<usize>>>,
    pub(super) dispatches: Vec<OnceLock<Dispatch>>,
    pub(super) pages: Mutex<Vec<Mmap>>,
}

/// A table of callees, by site.
pub(super) struct Dispatch {
    pub first_site: SiteId,
    /// One more than the function's number; zero for a site that is not in the table.
    pub functions: Vec<u32>,
}

impl Code {
    pub(super) fn dispatch(&self, id: TableId) -> &Dispatch {
        self.dispatches[id.index()].get_or_init(|| {
            let table = &self.module[id];
            let first_site = table.first().map_or(SiteId::NULL, |&(site, _)| site);
            let mut functions = Vec::new();
            for &(site, function) in table {
                functions.resize(site.index() - first_site.index(), 0);
                functions.push(function.index() as u32 + 1);
            }
            Dispatch { first_site, functions }
        })
    }
}
