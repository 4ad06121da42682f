// Type information, as the Itanium ABI lays it out, and the search for a base that casts and handlers share.

typedef __SIZE_TYPE__ size_t;
typedef __PTRDIFF_TYPE__ ptrdiff_t;

// Built into the analyser.
extern "C" {
[[noreturn]] void __farreach_fault(const char *description) noexcept;
void __farreach_not_modelled(const char *what) noexcept;
void *__farreach_own_memory(size_t size) noexcept;
void __farreach_release(void *memory) noexcept;
[[noreturn]] void abort() noexcept;
}

// The kind of a type is told by its table alone, so no table has a function.
#define TABLE(name, mangled) \
    extern const void *const name[4] asm("_ZTVN10__cxxabiv1" mangled "_type_infoE"); \
    const void *const name[4] = {}
TABLE(of_root_class, "17__class");
TABLE(of_simple_class, "20__si_class");
TABLE(of_complex_class, "21__vmi_class");
TABLE(of_fundamental, "23__fundamental");
TABLE(of_pointer, "19__pointer");
TABLE(of_member_pointer, "29__pointer_to_member");
TABLE(of_enumeration, "16__enum");
TABLE(of_function, "20__function");
TABLE(of_array, "17__array");

struct Type {
    const void *const *table;
    const char *name;
    bool is(const void *const *kind) const { return table == kind + 2; }
};
struct SimpleClass { Type own; const Type *base; };
struct Base { const Type *type; long offset_and_flags; };
struct ComplexClass { Type own; unsigned flags, count; Base bases[]; };
struct PointerType { Type own; unsigned qualifiers; const Type *pointee; };
enum { IS_VIRTUAL = 1, IS_PUBLIC = 2, CONST = 1, QUALIFIERS = 7 };

#define FUNDAMENTAL(code) \
    extern "C" const Type _ZTI##code = {of_fundamental + 2, #code}; \
    extern "C" const PointerType _ZTIP##code = {{of_pointer + 2, "P" #code}, 0, &_ZTI##code}; \
    extern "C" const PointerType _ZTIPK##code = {{of_pointer + 2, "PK" #code}, CONST, &_ZTI##code};
FUNDAMENTAL(v) FUNDAMENTAL(b) FUNDAMENTAL(w) FUNDAMENTAL(c) FUNDAMENTAL(a) FUNDAMENTAL(h) FUNDAMENTAL(s)
FUNDAMENTAL(t) FUNDAMENTAL(i) FUNDAMENTAL(j) FUNDAMENTAL(l) FUNDAMENTAL(m) FUNDAMENTAL(x) FUNDAMENTAL(y)
FUNDAMENTAL(n) FUNDAMENTAL(o) FUNDAMENTAL(f) FUNDAMENTAL(d) FUNDAMENTAL(e) FUNDAMENTAL(Dn) FUNDAMENTAL(Du)
FUNDAMENTAL(Ds) FUNDAMENTAL(Di)

// The subobjects of one type that a search has met.
struct Found {
    char *address;
    int count;
    bool is_public;
};

struct Search {
    const Type *wanted;
    // If it is set, only those count that have this public base at that address.
    const Type *inner;
    char *inner_address;
    // Whether only the one at `inner_address` counts.
    bool is_for_one;
    Found found;
};

static bool has_public_base(const Type *type, char *object, const Type *base, char *address);

static void visit(Search &search, const Type *type, char *object, bool is_public) {
    if (type == search.wanted) {
        if (search.is_for_one && object != search.inner_address) return;
        if (search.inner && !has_public_base(type, object, search.inner, search.inner_address)) return;
        Found &found = search.found;
        if (found.count == 0 || found.address != object) found.count++;
        found.address = object;
        found.is_public |= is_public;
    } else if (type->is(of_simple_class)) {
        visit(search, ((const SimpleClass *)type)->base, object, is_public);
    } else if (type->is(of_complex_class)) {
        const ComplexClass *whole = (const ComplexClass *)type;
        for (unsigned place = 0; place < whole->count; place++) {
            const Base &base = whole->bases[place];
            ptrdiff_t offset = base.offset_and_flags >> 8;
            if (object && base.offset_and_flags & IS_VIRTUAL) offset = *(ptrdiff_t *)(*(char **)object + offset);
            visit(search, base.type, object ? object + offset : object, is_public && base.offset_and_flags & IS_PUBLIC);
        }
    }
}

static bool has_public_base(const Type *type, char *object, const Type *base, char *address) {
    Search search = {base, nullptr, address, true, {}};
    visit(search, type, object, true);
    return search.found.is_public;
}

// Moves `object` to its base, if it has that publicly and just once.
static bool move_to_base(const Type *type, void *&object, const Type *base) {
    while (type != base && type->is(of_simple_class)) type = ((const SimpleClass *)type)->base;
    if (type == base) return true;
    if (!type->is(of_complex_class)) return false;
    Search search = {base, nullptr, nullptr, false, {}};
    visit(search, type, (char *)object, true);
    if (search.found.count != 1 || !search.found.is_public) return false;
    object = search.found.address;
    return true;
}

extern "C" void *__dynamic_cast(void *object, const Type *from, const Type *to, ptrdiff_t offset) noexcept {
    void **table = *(void ***)object;
    char *whole = (char *)object + ((ptrdiff_t *)table)[-2];
    const Type *type = (const Type *)table[-1];
    // An offset that is not negative is that of `from` as the one public base of its type in `to`.
    if (type == to && offset >= 0 && whole + offset == object) return whole;
    Search downwards = {to, from, (char *)object, false, {}};
    visit(downwards, type, whole, true);
    if (downwards.found.count == 1) return downwards.found.address;
    void *across = whole;
    return has_public_base(type, whole, from, (char *)object) && move_to_base(type, across, to) ? across : nullptr;
}

// Below the first level, a pointer may gain a qualifier only where all outer levels are constant.
static bool converts(const Type *from, const Type *to, bool are_outer_constant) {
    if (from == to) return true;
    if (!from->is(of_pointer) || !to->is(of_pointer) || !are_outer_constant) return false;
    const PointerType *old = (const PointerType *)from, *wanted = (const PointerType *)to;
    return !(old->qualifiers & ~wanted->qualifiers & QUALIFIERS) && converts(old->pointee, wanted->pointee, wanted->qualifiers & CONST);
}

// Whether a handler takes a thrown object. `object` then becomes what the handler is given.
static bool is_handled_as(const Type *thrown, void *&object, const Type *handler) {
    if (handler->is(of_member_pointer) && thrown != handler) __farreach_not_modelled("a handler for a pointer to a member");
    if (!handler->is(of_pointer)) return move_to_base(thrown, object, handler);
    if (thrown != &_ZTIDn && !thrown->is(of_pointer)) return false;
    object = thrown == &_ZTIDn ? nullptr : *(void **)object;
    if (thrown == &_ZTIDn || converts(thrown, handler, true)) return true;
    const PointerType *old = (const PointerType *)thrown, *wanted = (const PointerType *)handler;
    if (old->qualifiers & ~wanted->qualifiers & QUALIFIERS) return false;
    if (wanted->pointee == &_ZTIv) return !old->pointee->is(of_function);
    return move_to_base(old->pointee, object, wanted->pointee);
}
