//! What a function without a body may do, unless `stubs` is assumed: write and call all that has
//! external linkage, free what it is given, `exit` and `longjmp`. Only proofs go through this.

use crate::context::Surroundings;
use crate::entry::endings::Ending;
use crate::library::names::ERROR_FUNCTIONS;
use crate::symbol::Symbol;
use builder::{Building, Lowered, Unsupported};
use module::{Assumption, Cause, Emitter, Expr, Foreign, Instruction, Site, SiteId, SiteKind};
use std::collections::BTreeSet;

/// The variables of the library's models that any caller of the library may change. Standard input and
/// `errno` have ways of their own.
const LIBRARY_STATE: &str = "optarg optind opterr optopt has_begun_options next_option first_operand \
    end_of_operands last_bad_option is_posix option_order strtok_rest has_drawn is_seeded_again process_number";

impl Surroundings<'_> {
    pub fn library_state(&self) -> Vec<SiteId> {
        let is_state = |site: &Site| {
            site.is_library && LIBRARY_STATE.split_ascii_whitespace().any(|name| name == site.name)
        };
        let module = &self.out.module;
        module.site_ids().filter(|&site| is_state(module.site(site))).collect()
    }

    /// The writes, the calls and the frees are those of [`Effect::UseShared`].
    pub fn do_anything(&mut self, what: &Cause) -> Lowered<()> {
        if self.out.assumes(Assumption::Stubs) {
            return Ok(());
        }
        self.state.is_called_from_outside = true;
        self.perhaps_unmask_interrupts()?;
        if self.has_exit_handlers() {
            let after =
                self.out.perhaps_unusually(what.said_as(format!("whether {what} calls `exit`")))?;
            self.end_execution(Ending::Orderly)?;
            self.out.move_to(after);
        }
        if self.out.features.set_jump {
            let after = self.out.unusually();
            let what = self.out.located(what.said_as(format!("whether {what} calls `longjmp`")));
            let (objects, results) = (Vec::new(), Vec::new());
            let jump = Foreign { what, is_library: false, objects, results, target: None };
            self.out.emit(Instruction::Foreign(Box::new(jump)));
            self.out.enter(after);
        }
        Ok(())
    }

    /// Makes the names of external linkage known outside. That may give further functions to lower.
    pub fn share_externals(&mut self) {
        if !self.state.is_called_from_outside {
            return;
        }
        for symbol in self.state.definitions.clone() {
            let is_callable =
                !is_for_tools(&symbol.name) && *symbol.name != self.out.module.interface.entry;
            if symbol.is_exported() && is_callable || symbol.has_public_alias {
                let address = self.program(|program| program.address(&symbol));
                self.in_prologue(|this| match address {
                    Ok(address) => this.out.share(address.object),
                    Err(Unsupported(what)) => this.out.stop_proofs_if(Expr::Const(1), &what),
                });
            }
        }
    }

    /// Once the models that the program needs are lowered.
    pub fn share_library_state(&mut self) {
        if !self.state.is_called_from_outside {
            return;
        }
        for site in self.library_state() {
            self.in_prologue(|this| this.out.share(Expr::from(site)));
        }
    }

    /// Code outside may call the entry too. The call that is analysed stands for that one, but for what it changes.
    pub fn share_what_the_entry_changes(&mut self) {
        let is_callable = |entry: &Symbol| !is_for_tools(&entry.name) && !entry.is_static;
        let Some(entry) = self.state.entry.clone().filter(is_callable) else { return };
        if !self.state.is_called_from_outside {
            return;
        }
        let changed: BTreeSet<_> =
            self.mentions_from(&entry).into_iter().flat_map(|it| it.changed).collect();
        for site in changed {
            if self.out.module.site(site).kind == SiteKind::Global {
                self.in_prologue(|this| this.out.share(Expr::from(site)));
            }
        }
    }
}

/// Whether only the start-up code, a fuzzer or a harness calls a function of this name.
fn is_for_tools(name: &str) -> bool {
    const PREFIXES: [&str; 2] = ["__VERIFIER_", "LLVMFuzzer"];
    name == "main"
        || ERROR_FUNCTIONS.contains(&name)
        || PREFIXES.iter().any(|it| name.starts_with(it))
}
