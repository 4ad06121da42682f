/* The part of KLEE's interface that Farreach understands, for harnesses that include it. */
#ifndef FARREACH_KLEE_H
#define FARREACH_KLEE_H
#include <stddef.h>
#include <stdint.h>

void klee_make_symbolic(void *address, size_t bytes, const char *name);
void klee_assume(uintptr_t condition);
void klee_assert(_Bool condition);
int klee_int(const char *name);
int klee_range(int first, int end, const char *name);
void klee_silent_exit(int status);
void klee_abort(void);
void klee_report_error(const char *file, int line, const char *message, const char *suffix);

#endif
