static int trace;
static int note(int n) { return trace = trace % 100000 * 7 + n, n; }

static int classify(long long n) {
    int r = 0;
    switch (n) {
        int skipped;
    case -1: r += 1;
    case 0: r += 2; break;
    default: r = 50;
    case 3 ... 6: skipped = 4; r += skipped; break;
    case 1LL << 40:
        switch (r) { case 0: r = 9; break; case 3: r = 8; }
        r++;
    }
    return r;
}

static int duff(int count) {
    int n = (count + 3) / 4, done = 0;
    switch (count % 4) {
    case 0: do { done++;
    case 3: done++;
    case 2: done++;
    case 1: done++;
            } while (--n > 0);
    }
    return done;
}

int main(void) {
    for (int n = -2; n < 8; n++) SHOW(classify(n));
    SHOW(classify(1LL << 40));
    for (int n = 1; n < 7; n++) SHOW(duff(n));
    int i = 0, sum = 0;
    do { if (++i % 2) continue; sum += i; } while (i < 9);
    SHOW(sum);
    for (;;) { switch (i--) { case 5: continue; case 4: break; } if (i < 2) break; sum += i; }
    SHOW(sum);
    goto inside;
    while (i < 6) { sum *= 2; inside: i++; }
    SHOW(sum);
back:
    if (i--) { sum += i; goto back; }
    SHOW(sum);
    SHOW(note(0) && note(1)); SHOW(note(2) || note(3)); SHOW(note(0) || !note(4)); SHOW(trace);
    SHOW(note(1) ? note(5) : note(6)); SHOW(note(0) ?: note(7)); SHOW(note(8) ?: 1); SHOW(trace);
    SHOW((note(1), note(2))); SHOW(trace + note(3)); SHOW(note(1) - note(2) * note(3)); SHOW(trace);
    SHOW(({ int t = 0; for (int k = 0; k < 4; k++) t += k; t; }));
    while ((i = note(i + 2)) < 7 && sum--) {}
    SHOW(i); SHOW(sum); SHOW(i++); SHOW(++i); SHOW(i--); SHOW(sum = i = 3);
    SHOW(sizeof(i++)); SHOW(i); SHOW(0 && i++); SHOW(1 || i++); SHOW(i);
    SHOW(_Generic(i + 1L, int: 1, long: i++, default: 3)); SHOW(i);
    SHOW(__builtin_choose_expr(sizeof(int) == 4, i, note(1))); SHOW(__builtin_expect(i, 0));
    { __label__ out; goto out; i = 0; out:; }
    _Static_assert(1, "");
    SHOW(i);
    return END();
}
