//! The assumptions that concern the program as a whole. The others are noted where they are used.

use crate::context::Surroundings;
use crate::library::models::Parts;
use crate::library::signatures::Signature;
use module::{SiteKind, Undefined};

/// The undefined behaviour that ends no execution, and that `--check all` therefore does not see.
const UNCHECKED: &str = "none of what is not checked: a type-punned access, \
    unsequenced side effects, an unused pointer outside its object or made from null, a use of a \
    temporary or of an earlier iteration's local, a broken promise of an attribute or of `restrict`, \
    and a fault in the length of an array parameter";

impl Surroundings<'_> {
    pub fn note_assumptions(&mut self) {
        for assumption in self.out.module.assumptions.iter() {
            self.out.note_assumption(format!("{} ({})", assumption.statement(), assumption.name()));
        }
        self.note_hooks();
        if self.out.module.sites.iter().filter(|site| site.kind == SiteKind::External).count() > 1 {
            self.out.note_assumption("the variables that no file defines are different objects");
        }
        if Undefined::ALL.into_iter().all(|kind| !kind.is_among_all() || self.out.checks(kind)) {
            self.out.note_assumption(UNCHECKED);
        }
    }

    /// Some of the program's functions may be called by code that is not there to see.
    fn note_hooks(&mut self) {
        let exported =
            self.state.definitions.iter().filter(|it| it.is_function && it.is_exported());
        let mut hooks: Vec<_> =
            exported.filter(|it| is_hook(&it.name)).map(|it| format!("`{}`", it.name)).collect();
        hooks.sort();
        if !hooks.is_empty() {
            let names = hooks.join(", ");
            self.out.note_assumption(format!(
                "no library or compiler calls or replaces the program's {names}"
            ));
        }
    }
}

/// Whether a C library, a fuzzer or generated code may call a function of this name, or a
/// compiler put its own in its place.
fn is_hook(name: &str) -> bool {
    const HOOKS: &str = "malloc calloc realloc free memalign posix_memalign aligned_alloc sbrk \
        memcpy memmove memset memcmp bcmp strlen strcpy stpcpy puts putchar fputs fputc fwrite \
        read write open close lseek fstat isatty kill getpid times gettimeofday exit \
        io_putchar io_getchar stack_chk_fail assert_func LLVMFuzzerCustomMutator \
        LLVMFuzzerCustomCrossOver cyg_profile_func_enter cyg_profile_func_exit";
    let stem = name.trim_start_matches('_').trim_end_matches("_r");
    name.starts_with("__aeabi_")
        || Parts::exports(name)
        || Signature::of(name).is_some()
        || HOOKS.split_ascii_whitespace().any(|hook| hook == stem)
}
