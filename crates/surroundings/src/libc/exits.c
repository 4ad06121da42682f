// The functions that a program asks to have called at its end.

enum { MOST_EXIT_HANDLERS = 32 };

static void (*exit_handlers[MOST_EXIT_HANDLERS])(void);
static int exit_handler_count;

int atexit(void (*handler)(void)) {
    if (exit_handler_count == MOST_EXIT_HANDLERS) __farreach_not_modelled("so many calls of `atexit`");
    exit_handlers[exit_handler_count++] = handler;
    return 0;
}

void __farreach_run_exit_handlers(void) {
    while (exit_handler_count > 0) exit_handlers[--exit_handler_count]();
}
