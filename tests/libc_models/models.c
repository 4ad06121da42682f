// The models as the analyser sees them, in one unit, but with their symbols renamed.

#include "symbols.h"

#define PRAGMA(text) _Pragma(#text)
#define RENAME(name) PRAGMA(redefine_extname name model_##name)
MODEL_SYMBOLS(RENAME)

#include "../../crates/surroundings/src/libc/string.c"
#include "../../crates/surroundings/src/libc/ctype.c"
#include "../../crates/surroundings/src/libc/stdlib.c"
#include "../../crates/surroundings/src/libc/strtod.c"
#include "../../crates/surroundings/src/libc/stdio.c"
#include "../../crates/surroundings/src/libc/bits.c"
#include "../../crates/surroundings/src/libc/reads.c"

void model_reopen_stdin(void) { stdin_position = stdin_at_eof = stdin_buffered = stdin_disturbed = 0; }
