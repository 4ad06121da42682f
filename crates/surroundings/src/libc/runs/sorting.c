// qsort, for runs: a merge sort that compares what glibc's does, in its order.

typedef int ComparisonWithContext(const void *, const void *, void *);

struct sorting { Comparison *plain; ComparisonWithContext *with_context; void *context; };

static void merge_sort(char *array, size_t count, size_t size, const struct sorting *order, char *spare) {
    if (count <= 1) return;
    size_t left = count / 2, right = count - left;
    char *a = array, *b = array + left * size, *to = spare;
    merge_sort(a, left, size, order, spare);
    merge_sort(b, right, size, order, spare);
    for (; left > 0 && right > 0; to += size) {
        if ((order->plain ? order->plain(a, b) : order->with_context(a, b, order->context)) <= 0) {
            memcpy(to, a, size);
            a += size;
            left--;
        } else {
            memcpy(to, b, size);
            b += size;
            right--;
        }
    }
    memcpy(to, a, left * size);
    memcpy(array, spare, (count - right) * size);
}

static void sort(void *array, size_t count, size_t size, const struct sorting *order) {
    if (count <= 1) return;
    if (size > __PTRDIFF_MAX__ / count) __farreach_not_modelled("so large an array for `qsort`");
    merge_sort(array, count, size, order, __farreach_own_memory(count * size));
}

void qsort(void *array, size_t count, size_t size, Comparison *compare) { sort(array, count, size, &(struct sorting){compare}); }

void qsort_r(void *array, size_t count, size_t size, ComparisonWithContext *compare, void *context) {
    sort(array, count, size, &(struct sorting){0, compare, context});
}
