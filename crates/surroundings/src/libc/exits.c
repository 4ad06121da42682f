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

// The thread's objects are destructed before all others.
enum { MOST_OF_THREAD = 64 };
static void (*thread_destructors[MOST_OF_THREAD])(void *);
static void *thread_objects[MOST_OF_THREAD];
static int thread_object_count;

int __cxa_thread_atexit(void (*destructor)(void *), void *object, void *library) {
    if (thread_object_count == MOST_OF_THREAD) __farreach_not_modelled("so many objects of a thread");
    thread_destructors[thread_object_count] = destructor;
    thread_objects[thread_object_count++] = object;
    return 0;
}

void __farreach_run_exit_handlers(void) {
    while (thread_object_count > 0) {
        int last = --thread_object_count;
        thread_destructors[last](thread_objects[last]);
    }
    while (exit_handler_count > 0) {
        int last = --exit_handler_count;
        if (destructors[last]) destructors[last](destructed[last]);
        else exit_handlers[last]();
    }
}
