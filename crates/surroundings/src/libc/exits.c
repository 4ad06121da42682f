// The functions that a program asks to have called at its end.

enum { MOST_EXIT_HANDLERS = 1024 };

static void (*exit_handlers[MOST_EXIT_HANDLERS])(void);
// A destructor of C++ stands where there is no handler.
static void (*destructors[MOST_EXIT_HANDLERS])(void *);
static void *destructed[MOST_EXIT_HANDLERS];
static int exit_handler_count;

int atexit(void (*handler)(void)) {
    if (exit_handler_count == MOST_EXIT_HANDLERS) __farreach_not_modelled("so many calls of `atexit`");
    exit_handlers[exit_handler_count] = handler;
    destructors[exit_handler_count++] = 0;
    return 0;
}

int __cxa_atexit(void (*destructor)(void *), void *object, void *library) {
    atexit(0);
    destructors[exit_handler_count - 1] = destructor;
    destructed[exit_handler_count - 1] = object;
    return 0;
}

int __cxa_thread_atexit(void (*destructor)(void *), void *object, void *library) {
    return __cxa_atexit(destructor, object, library);
}

void __farreach_run_exit_handlers(void) {
    while (exit_handler_count > 0) {
        int last = --exit_handler_count;
        if (destructors[last]) destructors[last](destructed[last]);
        else exit_handlers[last]();
    }
}
