// Allocation at a greater alignment than `malloc`'s.

// Built into the analyser. The alignment is a constant.
void *__farreach_aligned_malloc(size_t size, size_t alignment);

static int is_power_of_two(size_t n) { return n != 0 && (n & (n - 1)) == 0; }

// A proof may rely on no more than was asked for.
static void *allocate_aligned(size_t alignment, size_t size) {
    if (!is_power_of_two(alignment)) __farreach_not_modelled("an alignment that is no power of two");
    if (alignment >= 4096) return __farreach_aligned_malloc(size, 4096);
    if (alignment >= 256) return __farreach_aligned_malloc(size, 256);
    if (alignment == 128) return __farreach_aligned_malloc(size, 128);
    if (alignment == 64) return __farreach_aligned_malloc(size, 64);
    return alignment == 32 ? __farreach_aligned_malloc(size, 32) : malloc(size);
}

void *aligned_alloc(size_t alignment, size_t size) { return allocate_aligned(alignment, size); }
void *memalign(size_t alignment, size_t size) { return allocate_aligned(alignment, size); }
void *valloc(size_t size) { return __farreach_aligned_malloc(size, 4096); }

int posix_memalign(void **to, size_t alignment, size_t size) {
    if (!is_power_of_two(alignment) || alignment < sizeof(void *)) return EINVAL;
    void *block = allocate_aligned(alignment, size);
    if (!block) return ENOMEM;
    *to = block;
    return 0;
}
