
// Throwing and catching. `passes/unwinding.rs` writes the calls of what the ABI does not name.

typedef unsigned long long Catchers;
// As in `passes/catchers.rs`.
enum : Catchers { UNWINDS = 2 };

// Compiled code knows the size of what a landing pad gets, and finds the thrown object behind that.
#ifdef __ARM_EABI__
struct InFlight { char unused[88]; };
#else
struct InFlight { char unused[32]; };
#endif

// It stands before the thrown object.
struct alignas(16) Exception {
    const Type *type;
    void (*destroy)(void *);
    Catchers catchers;
    void *for_handler;
    int references;
    // Whether it is no finding: it stands for a failed allocation, or has been one already.
    bool is_excused;
#ifdef __ARM_EABI__
    InFlight room;
#endif
};

extern "C" {
// Built into the analyser.
[[noreturn]] void __farreach_unwind();
void __farreach_uncaught() noexcept;
Catchers __farreach_catchers_of(const void *type) noexcept;

Catchers __farreach_catchers;
InFlight *__farreach_flying;
}

// That of the innermost handler that is running, and those of the outer ones.
static Exception *handled;
static struct Outer { Exception *handled; Outer *next; } *outer;
static int flying_count;
static void (*terminate_handler)();
static void end_by_default() noexcept { abort(); }

static Exception *header_of(void *object) { return (Exception *)object - 1; }
static Exception *landed(InFlight *flying) { return header_of(flying + 1); }

static void drop_reference(Exception *exception) noexcept {
    if (--exception->references > 0) return;
    if (exception->destroy) ((void (*)(void *) noexcept)exception->destroy)(exception + 1);
    __farreach_release(exception);
}

namespace std {
typedef void (*Handler)();
[[noreturn]] void terminate() noexcept {
    if (terminate_handler) ((void (*)() noexcept)terminate_handler)();
    abort();
}
Handler get_terminate() noexcept { return terminate_handler ? terminate_handler : end_by_default; }
Handler set_terminate(Handler handler) noexcept {
    Handler old = get_terminate();
    terminate_handler = handler;
    return old;
}
int uncaught_exceptions() noexcept { return flying_count; }
bool uncaught_exception() noexcept { return flying_count > 0; }
}

[[noreturn]] static void launch(Exception *exception) {
    if (!(__farreach_catchers & (exception->catchers | UNWINDS))) {
        handled = exception;
        std::terminate();
    }
    exception->references++;
    flying_count++;
    __farreach_flying = (InFlight *)(exception + 1) - 1;
    __farreach_unwind();
}

[[noreturn]] static void throw_as_finding(Exception *exception) {
    if (!(__farreach_catchers & exception->catchers) && !exception->is_excused) {
        exception->is_excused = true;
        __farreach_uncaught();
    }
    launch(exception);
}

extern "C" {
void *__cxa_allocate_exception(size_t size) noexcept { return (Exception *)__farreach_own_memory(sizeof(Exception) + size) + 1; }
void __cxa_free_exception(void *object) noexcept { __farreach_release(header_of(object)); }

// Nothing is known of the handlers that take it.
Exception *__cxa_init_primary_exception(void *object, const Type *type, void (*destroy)(void *)) noexcept {
    Exception *exception = header_of(object);
    exception->type = type;
    exception->destroy = destroy;
    exception->catchers = ~UNWINDS;
    return exception;
}

[[noreturn]] void __farreach_throw(void *object, const Type *type, void (*destroy)(void *), Catchers catchers) {
    Exception *exception = __cxa_init_primary_exception(object, type, destroy);
    exception->catchers = catchers;
    throw_as_finding(exception);
}

[[noreturn]] void __cxa_rethrow() {
    if (!handled) {
        __farreach_uncaught();
        std::terminate();
    }
    throw_as_finding(handled);
}

[[noreturn]] void __farreach_pass_on() { launch(handled); }

bool __farreach_matches(InFlight *flying, const Type *handler) noexcept {
    Exception *exception = landed(flying);
    void *object = exception + 1;
    if (!is_handled_as(exception->type, object, handler)) return false;
    exception->for_handler = object;
    return true;
}

void *__cxa_get_exception_ptr(InFlight *flying) noexcept { return landed(flying)->for_handler; }

void *__cxa_begin_catch(InFlight *flying) noexcept {
    Exception *exception = landed(flying);
    flying_count--;
    Outer *saved = (Outer *)__farreach_own_memory(sizeof(Outer));
    saved->handled = handled;
    saved->next = outer;
    outer = saved;
    handled = exception;
    return exception->for_handler;
}

void __cxa_end_catch() {
    Exception *exception = handled;
    Outer *saved = outer;
    handled = saved->handled;
    outer = saved->next;
    __farreach_release(saved);
    drop_reference(exception);
}

[[noreturn]] void __cxa_call_unexpected(InFlight *flying) {
    if (!landed(flying)->is_excused) __farreach_uncaught();
    std::terminate();
}

const Type *__cxa_current_exception_type() noexcept { return handled ? handled->type : nullptr; }
}

namespace std {
namespace __exception_ptr {
struct exception_ptr {
    void *object;
    explicit exception_ptr(void *thrown) noexcept;
    ~exception_ptr() { _M_release(); }
    void _M_addref() noexcept;
    void _M_release() noexcept;
    const Type *__cxa_exception_type() const noexcept;
};
exception_ptr::exception_ptr(void *thrown) noexcept : object(thrown) { _M_addref(); }
void exception_ptr::_M_addref() noexcept { if (object) header_of(object)->references++; }
void exception_ptr::_M_release() noexcept {
    if (object) drop_reference(header_of(object));
    object = nullptr;
}
const Type *exception_ptr::__cxa_exception_type() const noexcept { return header_of(object)->type; }
}
using __exception_ptr::exception_ptr;
exception_ptr current_exception() noexcept { return exception_ptr(handled ? handled + 1 : nullptr); }
[[noreturn]] void rethrow_exception(exception_ptr pointer) { throw_as_finding(header_of(pointer.object)); }
}
