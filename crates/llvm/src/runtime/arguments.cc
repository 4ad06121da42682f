
// The containers that an entry takes, as libstdc++ lays them out. A harness makes the same.

struct StringView { size_t size; const char *letters; };
struct Span { void *cells; size_t count; };
struct Vector { char *start, *end, *end_of_room; };
struct String {
    char *letters;
    size_t size;
    union { char own[16]; size_t room; };
};

template <class Object> static Object *lasting() { return (Object *)__farreach_own_memory(sizeof(Object)); }

extern "C" {
void *__farreach_new_result(size_t size) noexcept { return __farreach_own_memory(size); }
void *__farreach_new_view(const char *letters, size_t size) noexcept { return new (lasting<StringView>()) StringView{size, letters}; }
void *__farreach_new_span(void *cells, size_t count) noexcept { return new (lasting<Span>()) Span{cells, count}; }

void *__farreach_new_vector(const void *cells, size_t size) noexcept {
    Vector *made = lasting<Vector>();
    if (size == 0) return made;
    made->start = (char *)__builtin_memcpy(operator new(size), cells, size);
    made->end = made->end_of_room = made->start + size;
    return made;
}

void *__farreach_new_string(const char *letters, size_t size) noexcept {
    String *made = lasting<String>();
    made->letters = size < sizeof made->own ? made->own : (char *)operator new(size + 1);
    if (size >= sizeof made->own) made->room = size;
    __builtin_memcpy(made->letters, letters, size);
    made->letters[made->size = size] = 0;
    return made;
}
}
