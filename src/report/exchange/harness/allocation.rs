//! Makes the allocations fail that an input needs to. The program's own calls are counted, and the
//! allocator behind them is the C library's or AddressSanitizer's.

use super::spelling::listed;
use crate::report::Task;
use analysis::Witness;
use module::{Module, SourceId};

const ALLOCATORS: &str = r#"int *replay_error_number(void) __asm__("__errno_location");
extern char __executable_start[], etext[];

/* Whether this call is one that has to fail. Those from within a library do not count. */
__attribute__((no_sanitize_address)) static int replay_fails(char *caller) {
    static unsigned long long calls;
    static const unsigned long long *next = replay_failing;
    if (caller < __executable_start || caller >= etext || ++calls != *next) return 0;
    next++;
    *replay_error_number() = 12;
    return 1;
}

#define ALLOCATOR(name, parameters, arguments) \
    void *__libc_##name parameters, *__interceptor_##name parameters __attribute__((weak)); \
    static void *replay_real_##name parameters { return (__interceptor_##name ? __interceptor_##name : __libc_##name) arguments; } \
    void *replay_##name parameters __asm__(#name); \
    __attribute__((no_sanitize_address)) void *replay_##name parameters { \
        return replay_fails(__builtin_return_address(0)) ? 0 : replay_real_##name arguments; \
    }
ALLOCATOR(malloc, (replay_size bytes), (bytes))
ALLOCATOR(calloc, (replay_size count, replay_size bytes), (count, bytes))
ALLOCATOR(realloc, (void *old, replay_size bytes), (old, bytes))

/* The harness's own never fail. */
#define __builtin_calloc replay_real_calloc
#define __builtin_realloc replay_real_realloc
"#;

/// The usual forms of `new` count too. What they give, the library's `delete` frees.
const NEW: &str = r#"
void _ZSt17__throw_bad_allocv(void);
#if __SIZEOF_POINTER__ == 8
#define MANGLED(start, end) #start "m" #end
#else
#define MANGLED(start, end) #start "j" #end
#endif
#define NEW(start, end, throws) \
    void *replay##start##end(replay_size bytes) __asm__(MANGLED(start, end)); \
    void *replay##start##end(replay_size bytes) { \
        void *block = replay_fails(__builtin_return_address(0)) ? 0 : replay_real_malloc(bytes ? bytes : 1); \
        if (!block && throws) _ZSt17__throw_bad_allocv(); \
        return block; \
    }
NEW(_Znw, , 1) NEW(_Zna, , 1) NEW(_Znw, RKSt9nothrow_t, 0) NEW(_Zna, RKSt9nothrow_t, 0)
void free(void *);
void _ZdlPv(void *block) { free(block); }
void _ZdaPv(void *block) { free(block); }
void replay_delete(void *) __asm__(MANGLED(_ZdlPv, )), replay_delete_array(void *) __asm__(MANGLED(_ZdaPv, ));
void replay_delete(void *block) { free(block); }
void replay_delete_array(void *block) { free(block); }
"#;

fn is_programs_own(module: &Module, source: SourceId) -> bool {
    !module[module[source].span.file].model
}

/// Whether an allocation within a library function, such as `strdup`, has to fail.
pub fn fails_within_library(module: &Module, witness: &Witness) -> bool {
    witness.allocations.iter().any(|(source, fails)| fails != 0 && !is_programs_own(module, source))
}

pub fn definitions(task: &Task, witness: &Witness) -> String {
    let module = &*task.module;
    let own = witness.allocations.iter().filter(|&(source, _)| is_programs_own(module, source));
    let failing: Vec<_> = (1_u64..)
        .zip(own)
        .filter(|(_, (_, fails))| *fails != 0)
        .map(|(number, _)| number)
        .collect();
    if failing.is_empty() {
        return String::new();
    }
    let numbers = listed(failing.into_iter().chain([0]).map(|number| number.to_string()));
    let new = if task.options.has_cxx { NEW } else { "" };
    format!("static const unsigned long long replay_failing[] = {{{numbers}}};\n{ALLOCATORS}{new}")
}
