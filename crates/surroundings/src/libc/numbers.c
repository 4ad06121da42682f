// Standard input as a sequence of numbers, for a program that reads it only with `scanf`, and only
// numbers. The analyser makes an input of each; a replay writes them as text.

enum { NUMBER_FOLLOWS, INPUT_ENDS };

static int numbers_end;

// 1, or what `scanf` gives instead. In a run, the first failure lasts.
int __farreach_number_follows(void) {
    if (!numbers_end || __farreach_is_unusual()) numbers_end = __farreach_scanned();
    if (numbers_end == NUMBER_FOLLOWS) return 1;
    return numbers_end == INPUT_ENDS ? -1 : 0;
}
