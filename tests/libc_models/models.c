// The models as the analyser sees them, in one unit, but with their symbols renamed.

#include "symbols.h"

#define PRAGMA(text) _Pragma(#text)
#define RENAME(name) PRAGMA(redefine_extname name model_##name)
MODEL_SYMBOLS(RENAME)

#include "../../src/frontend/libc/string.c"
#include "../../src/frontend/libc/ctype.c"
#include "../../src/frontend/libc/stdlib.c"
#include "../../src/frontend/libc/strtod.c"
#include "../../src/frontend/libc/stdio.c"
#include "../../src/frontend/libc/bits.c"
#include "../../src/frontend/libc/reads.c"

void model_reopen_stdin(void) { stdin_position = stdin_at_eof = stdin_buffered = stdin_disturbed = 0; }
