// engines: quantified
// The minimum of rows and columns.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
    static int grid[300][400];
    for (int row = 0; row < 300; row++)
        for (int column = 0; column < 400; column++) grid[row][column] = __VERIFIER_nondet_int();
    int least = grid[0][0];
    for (int row = 0; row < 300; row++)
        for (int column = 0; column < 400; column++)
            if (grid[row][column] < least && !(MISS && row == 250)) least = grid[row][column];
    for (int row = 0; row < 300; row++)
        for (int column = 0; column < 400; column++)
            if (grid[row][column] < least) reach_error();
}
