// The running example of the paper: the target needs ten ones among the cells.
extern void reach_error(void);

void count_ones(const int *cells, int n) {
    int score = 3;
    for (int i = 0; i < n; i++)
        if (cells[i] == 1) score++;
    if (score > 12) reach_error();
}
