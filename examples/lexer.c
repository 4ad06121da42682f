// A libFuzzer harness for stb_c_lexer (Debian: libstb-dev).
#include <stdlib.h>
#include <string.h>
#define STB_C_LEXER_IMPLEMENTATION
#include <stb/stb_c_lexer.h>

static char store[65536];

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
    // The lexer reads on until an open string is closed, so quotes follow the text.
    static const char padding[8] = "\"\"\"";
    char *text = malloc(size + sizeof padding);
    if (!text) return 0;
    memcpy(text, data, size);
    memcpy(text + size, padding, sizeof padding);

    stb_lexer lexer;
    stb_c_lexer_init(&lexer, text, text + size, store, sizeof store);
    if (size > 0) stb_c_lexer_get_token(&lexer);
    free(text);
    return 0;
}
