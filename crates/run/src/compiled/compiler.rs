//! Makes the machine code of each function when it is first called.

use super::code::Code;
use super::emit;
use super::plan::Plan;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::Configurable;
use cranelift_codegen::{Context, ir, settings};
use memmap2::MmapMut;
use module::{FunctionId, Module, Point, Undefined};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub fn host() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    flags.set("opt_level", "speed").ok()?;
    flags.set("enable_verifier", verifies).ok()?;
    flags.set("enable_alias_analysis", "false").ok()?;
    flags.set("preserve_frame_pointers", "true").ok()?;
    flags.set("unwind_info", "false").ok()?;
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

/// A larger function takes too long to compile, and nothing can interrupt that.
pub const MOST_NODES: usize = 30_000;

impl Code {
    /// Nothing is compiled yet. `is_watched` tells the tests and accesses whose gaps are wanted.
    /// `None` where Cranelift does not know this machine, or the system allows no code to be made.
    pub fn new(module: &Arc<Module>, is_watched: &dyn Fn(Point) -> bool) -> Option<Self> {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        // The search for leaks reads the variables of the calls under way.
        if module.checks.contains(&Undefined::Leak) || cfg!(not(target_arch = "x86_64")) {
            return None;
        }
        let variables = module.functions.iter().map(|function| function.variables.len());
        let mut code = Self {
            module: module.clone(),
            plan: Plan::new(module, is_watched),
            serial: SERIAL.fetch_add(1, Ordering::Relaxed),
            isa: host()?,
            addresses: module.function_ids().map(|_| AtomicUsize::new(0)).collect(),
            doorway: 0,
            detour: 0,
            most_variables: variables.max()?,
            is_for_coverage: module.is_for_coverage(),
            device: module.device(),
            compiled: module.function_ids().map(|_| OnceLock::new()).collect(),
            dispatches: module.tables.iter().map(|_| OnceLock::new()).collect(),
            pages: Mutex::default(),
        };
        code.doorway = code.install(emit::doorway(&code))?;
        code.detour = code.install(emit::detour(&code))?;
        Some(code)
    }

    /// The function's address, once it has been compiled.
    pub(super) fn function(&self, id: FunctionId) -> Option<usize> {
        *self.compiled[id.index()].get_or_init(|| {
            let address = self.compile(id);
            match address {
                Some(address) => self.addresses[id.index()].store(address, Ordering::Release),
                None => tracing::debug!(function = self.module[id].name, "it is not compiled"),
            }
            address
        })
    }

    fn compile(&self, id: FunctionId) -> Option<usize> {
        if self.module[id].nodes.len() > MOST_NODES {
            return None;
        }
        self.install(emit::function(self, id)?)
    }

    fn install(&self, function: ir::Function) -> Option<usize> {
        /// Functions that all began at a page's start would share a few lines of the caches.
        const STAGGER: usize = 9 * 64;
        const PAGE: usize = 4096;
        let mut context = Context::for_function(function);
        let compiled = match context.compile(&*self.isa, &mut ControlPlane::default()) {
            Ok(compiled) if compiled.buffer.relocs().is_empty() => compiled,
            Ok(_) => return None,
            Err(failure) => {
                tracing::warn!(cause = %failure.inner, "a function does not compile");
                return None;
            }
        };
        let bytes = compiled.code_buffer();
        let mut pages = self.pages.lock().unwrap_or_else(PoisonError::into_inner);
        let start = pages.len() * STAGGER % PAGE;
        let mut writable = MmapMut::map_anon(start + bytes.len()).ok()?;
        writable[start..].copy_from_slice(bytes);
        let executable = writable.make_exec().ok()?;
        let address = executable.as_ptr().expose_provenance() + start;
        pages.push(executable);
        Some(address)
    }
}
