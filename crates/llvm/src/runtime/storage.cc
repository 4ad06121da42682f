
// `new` and `delete`, the guards of statics, and what else a program with one thread needs to start and to end.

extern "C" {
// Built into the analyser. The last two arguments are constants.
void *__farreach_new(size_t size, int is_array, int alignment = 0) noexcept;
void __farreach_delete(void *block, int is_array, int alignment = 0) noexcept;
void __farreach_require_size(void *block, size_t size) noexcept;
}

inline void *operator new(size_t, void *place) noexcept { return place; }

// To run out of memory is no finding, as it is none in C.
template <class Error> [[noreturn]] static void throw_excused() {
    void *object = new (__cxa_allocate_exception(sizeof(Error))) Error;
    Exception *exception = __cxa_init_primary_exception(object, (const Type *)&typeid(Error), nullptr);
    exception->catchers = __farreach_catchers_of(&typeid(Error));
    exception->is_excused = true;
    launch(exception);
}

namespace std {
struct nothrow_t {};
extern const nothrow_t nothrow = {};
[[noreturn]] void __throw_bad_alloc() { throw_excused<bad_alloc>(); }
[[noreturn]] void __throw_bad_array_new_length() { throw_excused<bad_array_new_length>(); }
}

static void *or_throw(void *block) {
    if (!block) std::__throw_bad_alloc();
    return block;
}

// A program may replace the forms that the others call.
void *operator new(size_t size) { return or_throw(__farreach_new(size, 0)); }
void operator delete(void *block) noexcept { __farreach_delete(block, 0); }
void operator delete(void *block, const std::nothrow_t &) noexcept { operator delete(block); }
void operator delete[](void *block, const std::nothrow_t &) noexcept { operator delete[](block); }

void *operator new[](size_t size) { return HAS_OWN_NEW ? operator new(size) : or_throw(__farreach_new(size, 1)); }
void operator delete[](void *block) noexcept {
    if (HAS_OWN_DELETE) operator delete(block);
    else __farreach_delete(block, 1);
}
void operator delete(void *block, size_t size) noexcept {
    if (!HAS_OWN_NEW) __farreach_require_size(block, size);
    operator delete(block);
}
void operator delete[](void *block, size_t) noexcept { operator delete[](block); }

void *operator new(size_t size, const std::nothrow_t &) noexcept {
    if (!HAS_OWN_NEW) return __farreach_new(size, 0);
    try { return operator new(size); } catch (...) { return nullptr; }
}
void *operator new[](size_t size, const std::nothrow_t &) noexcept {
    if (!HAS_OWN_NEW && !HAS_OWN_ARRAY_NEW) return __farreach_new(size, 1);
    try { return operator new[](size); } catch (...) { return nullptr; }
}

// A proof may rely on no more than was asked for.
template <int IS_ARRAY> static void *new_aligned(size_t size, std::align_val_t asked) {
    size_t alignment = (size_t)asked;
    if (HAS_OWN_ALIGNED_NEW && IS_ARRAY) return operator new(size, asked);
    if (alignment > 4096) __farreach_not_modelled("so great an alignment");
    return or_throw(alignment == 4096  ? __farreach_new(size, IS_ARRAY, 4096)
                    : alignment >= 256 ? __farreach_new(size, IS_ARRAY, 256)
                    : alignment == 128 ? __farreach_new(size, IS_ARRAY, 128)
                    : alignment == 64  ? __farreach_new(size, IS_ARRAY, 64)
                    : alignment == 32  ? __farreach_new(size, IS_ARRAY, 32)
                                       : __farreach_new(size, IS_ARRAY, 1));
}
void *operator new(size_t size, std::align_val_t alignment) { return new_aligned<0>(size, alignment); }
void *operator new[](size_t size, std::align_val_t alignment) { return new_aligned<1>(size, alignment); }
void operator delete(void *block, std::align_val_t) noexcept { __farreach_delete(block, 0, 1); }
void operator delete(void *block, size_t, std::align_val_t alignment) noexcept { operator delete(block, alignment); }
void operator delete[](void *block, std::align_val_t alignment) noexcept {
    if (HAS_OWN_ALIGNED_NEW) operator delete(block, alignment);
    else __farreach_delete(block, 1, 1);
}
void operator delete[](void *block, size_t, std::align_val_t alignment) noexcept { operator delete[](block, alignment); }

extern "C" {
[[noreturn]] void __cxa_throw_bad_array_new_length() { throw std::bad_array_new_length(); }

// The first byte of a guard says that its variable is initialised, and the second that it is being so.
int __cxa_guard_acquire(char *guard) noexcept {
    if (guard[0]) return 0;
    if (guard[1]) __farreach_fault("initialisation of a static that needs itself");
    return guard[1] = 1;
}
void __cxa_guard_release(char *guard) noexcept { guard[0] = 1; }
void __cxa_guard_abort(char *guard) noexcept { guard[1] = 0; }

char __dso_handle;
char __libc_single_threaded = 1;
}

namespace std {
// `call_once` passes its function through these.
void *__once_callable;
void (*__once_call)();
extern "C" void __once_proxy() { __once_call(); }
}

// `<iostream>` makes one in each file. The standard streams are initialised before any.
extern "C" void _ZNSt8ios_base4InitC1Ev(void *) noexcept {}
extern "C" void _ZNSt8ios_base4InitD1Ev(void *) noexcept {}
