// expect: reachable
// entry: sort_keys
// An insertion sort of a short array must move elements an exact, large number of times.
extern void reach_error(void);

void sort_keys(int *keys, int count) {
    long moves = 0;
    if (count > 256) return;
    for (int i = 1; i < count; i++) {
        int key = keys[i], j = i;
        while (j > 0 && keys[j - 1] > key) {
            keys[j] = keys[j - 1];
            j--;
            moves++;
        }
        keys[j] = key;
    }
    if (moves == 32000) reach_error();
}
