// expect: reachable
// entry: count_comments
// A four-state machine counts block comments and the lines inside them.
extern void reach_error(void);

void count_comments(const char *text, unsigned size) {
    enum { CODE, SLASH, COMMENT, STAR } state = CODE;
    unsigned comments = 0, lines = 0;
    for (const char *end = text + size; text != end; text++) {
        switch (state) {
        case CODE:
            if (*text == '/') state = SLASH;
            break;
        case SLASH:
            if (*text == '*') state = COMMENT;
            else if (*text != '/') state = CODE;
            break;
        case STAR:
            if (*text == '/') {
                comments++;
                state = CODE;
                break;
            }
            // fall through
        case COMMENT:
            if (*text == '\n') lines++;
            state = *text == '*' ? STAR : COMMENT;
            break;
        }
    }
    if (state == COMMENT && comments == 3000 && lines == 12000) reach_error();
}
