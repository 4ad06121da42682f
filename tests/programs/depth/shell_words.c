// expect: reachable
// Words read from a stream, where a backslash protects a space or joins two lines.
extern char __VERIFIER_nondet_char(void);
extern void reach_error(void);

int main(void) {
    unsigned words = 0, joined_lines = 0, length = 0, longest = 0;
    char c;
    while ((c = __VERIFIER_nondet_char()) != '\n') {
        if (c == '\0') return 1;
        if (c == ' ' || c == '\t') {
            length = 0;
            continue;
        }
        if (c == '\\' && __VERIFIER_nondet_char() == '\n') {
            joined_lines++;
            continue;
        }
        if (length++ == 0) words++;
        if (length > longest) longest = length;
    }
    if (words == 10000 && longest == 255 && joined_lines == 40) reach_error();
    return 0;
}
