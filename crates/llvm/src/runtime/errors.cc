
// The standard exceptions, and the functions by which the library's headers throw them.

extern "C" size_t strlen(const char *) noexcept;

namespace std { enum class align_val_t : size_t {}; }
void *operator new(size_t, std::align_val_t);
extern "C" int __farreach_is_replaced(void *function) noexcept;
#define HAS_OWN_NEW __farreach_is_replaced((void *)static_cast<void *(*)(size_t)>(operator new))
#define HAS_OWN_ARRAY_NEW __farreach_is_replaced((void *)static_cast<void *(*)(size_t)>(operator new[]))
#define HAS_OWN_DELETE __farreach_is_replaced((void *)static_cast<void (*)(void *) noexcept>(operator delete))
#define HAS_OWN_ALIGNED_NEW __farreach_is_replaced((void *)static_cast<void *(*)(size_t, std::align_val_t)>(operator new))

// The copies of an exception share its text.
struct Message {
    // Null for an empty text.
    struct Shared { size_t references, unused[2]; char letters[]; } *shared = nullptr;
    Message(const char *text, size_t size) {
        if (size == 0) return;
        size_t bytes = sizeof(Shared) + size + 1;
        shared = (Shared *)(HAS_OWN_NEW ? operator new(bytes) : __farreach_own_memory(bytes));
        shared->references = 1;
        __builtin_memcpy(shared->letters, text, size);
        shared->letters[size] = 0;
    }
    Message(const Message &other) : shared(other.shared) { if (shared) shared->references++; }
    Message(Message &&other) { swap(other); }
    void swap(Message &other) {
        Shared *old = shared;
        shared = other.shared;
        other.shared = old;
    }
    ~Message() {
        if (!shared || --shared->references > 0) return;
        if (HAS_OWN_NEW) operator delete(shared);
        else __farreach_release(shared);
    }
};

namespace std {
class type_info {};
template <class> struct char_traits;
template <class> class allocator;
inline namespace __cxx11 __attribute__((abi_tag("cxx11"))) {
template <class, class, class> struct basic_string { const char *letters; size_t size; };
}
typedef basic_string<char, char_traits<char>, allocator<char>> string;

struct exception {
    virtual ~exception() noexcept;
    virtual const char *what() const noexcept;
};
exception::~exception() noexcept {}
const char *exception::what() const noexcept { return "std::exception"; }

#define PLAIN_ERROR(name, base, text) \
    struct name : base { ~name() noexcept; const char *what() const noexcept; }; \
    name::~name() noexcept {} \
    const char *name::what() const noexcept { return text; }
PLAIN_ERROR(bad_exception, exception, "std::bad_exception")
PLAIN_ERROR(bad_alloc, exception, "std::bad_alloc")
PLAIN_ERROR(bad_array_new_length, bad_alloc, "std::bad_array_new_length")
PLAIN_ERROR(bad_cast, exception, "std::bad_cast")
PLAIN_ERROR(bad_typeid, exception, "std::bad_typeid")
PLAIN_ERROR(bad_function_call, exception, "bad_function_call")
PLAIN_ERROR(bad_weak_ptr, exception, "bad_weak_ptr")

#define ERROR_WITH_TEXT(name) \
    struct name : exception { \
        Message message; \
        name(const char *); name(const string &); name(const name &) noexcept; name(name &&) noexcept; \
        name &operator=(const name &) noexcept; name &operator=(name &&) noexcept; \
        ~name() noexcept; \
        const char *what() const noexcept; \
    }; \
    name::name(const char *text) : message(text, strlen(text)) {} \
    name::name(const string &text) : message(text.letters, text.size) {} \
    name::name(const name &other) noexcept : message(other.message) {} \
    name::name(name &&other) noexcept : message((Message &&)other.message) {} \
    name &name::operator=(const name &other) noexcept { Message(other.message).swap(message); return *this; } \
    name &name::operator=(name &&other) noexcept { message.swap(other.message); return *this; } \
    name::~name() noexcept {} \
    const char *name::what() const noexcept { return message.shared ? message.shared->letters : ""; } \
    [[noreturn]] void __throw_##name(const char *text) { throw name(text); }
ERROR_WITH_TEXT(logic_error)
ERROR_WITH_TEXT(runtime_error)

#define DERIVED_ERROR(name, base) \
    struct name : base { name(const char *); name(const string &); ~name() noexcept; }; \
    name::name(const char *text) : base(text) {} \
    name::name(const string &text) : base(text) {} \
    name::~name() noexcept {} \
    [[noreturn]] void __throw_##name(const char *text) { throw name(text); }
DERIVED_ERROR(domain_error, logic_error)
DERIVED_ERROR(invalid_argument, logic_error)
DERIVED_ERROR(length_error, logic_error)
DERIVED_ERROR(out_of_range, logic_error)
DERIVED_ERROR(range_error, runtime_error)
DERIVED_ERROR(overflow_error, runtime_error)
DERIVED_ERROR(underflow_error, runtime_error)

struct nested_exception {
    exception_ptr nested;
    virtual ~nested_exception() noexcept;
};
nested_exception::~nested_exception() noexcept {}

// The library's formats have only `%s` and `%zu`.
[[noreturn]] void __throw_out_of_range_fmt(const char *format, ...) {
    char text[400];
    size_t size = 0;
    __builtin_va_list arguments;
    __builtin_va_start(arguments, format);
    for (; *format && size < 200; format++) {
        if (format[0] == '%' && format[1] == 's') {
            for (const char *rest = __builtin_va_arg(arguments, const char *); *rest && size < 300;) text[size++] = *rest++;
            format += 1;
        } else if (format[0] == '%' && format[1] == 'z') {
            size_t number = __builtin_va_arg(arguments, size_t), unit = 1;
            while (number / unit >= 10) unit *= 10;
            for (; unit > 0; unit /= 10) text[size++] = '0' + number / unit % 10;
            format += 2;
        } else {
            text[size++] = *format;
        }
    }
    __builtin_va_end(arguments);
    text[size] = 0;
    throw out_of_range(text);
}

[[noreturn]] void __throw_bad_cast() { throw bad_cast(); }
[[noreturn]] void __throw_bad_typeid() { throw bad_typeid(); }
[[noreturn]] void __throw_bad_function_call() { throw bad_function_call(); }

[[noreturn]] void __glibcxx_assert_fail(const char *, int, const char *, const char *) noexcept {
    __farreach_fault("broken precondition of the standard library");
}
// Its name before GCC 12.
[[noreturn]] void __replacement_assert(const char *, int, const char *, const char *) noexcept {
    __farreach_fault("broken precondition of the standard library");
}
}

namespace __cxxabiv1 {
struct __forced_unwind { virtual ~__forced_unwind() noexcept; };
__forced_unwind::~__forced_unwind() noexcept {}
}

extern "C" {
[[noreturn]] void __cxa_bad_cast() { throw std::bad_cast(); }
[[noreturn]] void __cxa_bad_typeid() { throw std::bad_typeid(); }
[[noreturn]] void __cxa_pure_virtual() noexcept { __farreach_fault("call of a pure virtual function"); }
[[noreturn]] void __cxa_deleted_virtual() noexcept { __farreach_fault("call of a deleted virtual function"); }
}
