struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; union { int n; char *text; } tag; };

extern int later[];
static const int three = 3;
int zeroes[5], tentative[], tentative[2], folded = three * 2, first, second = 7;
int *into = &later[1], *chosen = three ? &first : &second, tested = &zeroes[1] != 0 ? 1 : 2;
int later[] = {4, [3] = 9, 10, [1] = 5}, ranged[6] = {[1 ... 3] = 8};
const char *words[] = {"one", "t\0wo", "\x41\101\n\\\"" "?", "é"};
struct shape shapes[] = {{"abcd", {1, 2, 3}, {.text = "tag"}}, [2].corners[1].y = 6};
struct point *literal = &(struct point){.y = 11};
struct ring { struct ring *next; int n; } ring[2] = {{&ring[1], 1}, {ring, 2}};

static int next(void) { static int count = 40, *at = &count; return ++*at; }

int main(void) {
    SHOW(zeroes[4] + tentative[1]); SHOW(folded); SHOW(*into); SHOW(sizeof later); SHOW(later[4]);
    SHOW(*chosen); SHOW(second); SHOW(tested); SHOW(ranged[3]); SHOW(ranged[4]);
    for (int i = 0; i < 6; i++) SHOW(words[2][i]);
    SHOW(words[1][2]); SHOW(words[3][1]); SHOW(u"\U0001F600"[1]); SHOW(U"\U0001F600"[0]);
    SHOW(L"\x1234" "5"[1]); SHOW(__func__[1]); SHOW(words[0] == "one");
    SHOW(shapes[0].name[3]); SHOW(shapes[0].corners[1].x); SHOW(shapes[0].tag.text[2]);
    SHOW(shapes[1].tag.n); SHOW(shapes[2].corners[1].y); SHOW(literal->x + literal->y);
    SHOW(ring->next->next->next->n); SHOW(next()); SHOW(next());
    for (int i = 0; i < 3; i++) {
        int cells[4] = {i, next()}, scalar = {i}, grid[2][2] = {1, 2, i};
        char text[6] = "ab", braced[] = {"xy"};
        struct point p = {.y = i}, pair[2] = {p, {p.y}}, *q = &(struct point){i};
        SHOW(cells[1] + cells[3]++ + scalar); SHOW(grid[1][0] + grid[1][1]++); SHOW(text[4]++);
        SHOW(braced[1]); SHOW(p.x++); SHOW(pair[0].y + pair[1].x); SHOW(q->x + q->y++);
        p = (struct point){p.y, p.x};
        SHOW(p.x * 10 + p.y); SHOW(((int[]){5, 6, 7})[i]);
    }
    return END();
}
