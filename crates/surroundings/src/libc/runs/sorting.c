// qsort, for runs: a merge sort that compares what glibc's does, in its order.

static void merge_sort(char *array, size_t count, size_t size, Comparison *compare, char *spare) {
    if (count <= 1) return;
    size_t left = count / 2, right = count - left;
    char *a = array, *b = array + left * size, *to = spare;
    merge_sort(a, left, size, compare, spare);
    merge_sort(b, right, size, compare, spare);
    for (; left > 0 && right > 0; to += size) {
        if (compare(a, b) <= 0) {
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

void qsort(void *array, size_t count, size_t size, Comparison *compare) {
    if (count <= 1) return;
    if (size > __PTRDIFF_MAX__ / count) __farreach_not_modelled("so large an array for `qsort`");
    merge_sort(array, count, size, compare, __farreach_own_memory(count * size));
}
