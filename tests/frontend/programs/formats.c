// The `printf` and `scanf` families, on generated formats and values.
#include <stdio.h>
#include <string.h>
#include "generator.h"

static long long any_number(void) { return (long long)next() >> below(64); }

static void print(void) {
    char format[32] = "<%", text[400] = "";
    size_t room = below(4) ? sizeof text : below(8);
    for (int flags = below(3); flags > 0; flags--) strcat(format, ANY("-", "+", " ", "0", "#"));
    strcat(format, ANY("", "", "1", "7", "23"));
    strcat(format, ANY("", "", ".", ".1", ".4", ".17"));
    int kind = below(5), length;
    strcat(format, kind == 0 ? ANY("", "h", "hh") : kind == 1 ? "ll" : "");
    strcat(format, kind < 2 ? ANY("d", "i", "u", "x", "X", "o") : kind < 4 ? ANY("f", "e", "g", "G") : "s");
    long long number = any_number();
    double scale = 1ULL << below(60);
    if (kind == 0) length = snprintf(text, room, format, (int)number);
    else if (kind == 1) length = snprintf(text, room, format, number);
    else if (kind < 4) length = snprintf(text, room, format, (number >> 11) / scale);
    else length = snprintf(text, room, format, ANY("", "a", "some longer words"));
    SHOW(length); SHOW(digest(text, strlen(text)));
}

static void scan(void) {
    char text[80] = "", format[32] = "";
    union { long long number; double real; char word[80]; } first, second;
    memset(&first, 0, sizeof first);
    memset(&second, 0, sizeof second);
    for (int pieces = below(6); pieces > 0; pieces--) strcat(text, ANY(" ", "\n", "-", "+", "7", "19", "08", "2.5", "ab", ",", "z"));
    for (int count = 0; count < 2; count++) {
        strcat(format, ANY("", "", " ", ",", "%*c"));
        strcat(format, ANY("%d", "%2d", "%hhu", "%lli", "%o", "%x", "%lf", "%f", "%s", "%3s", "%c", "%[a-z]", "%2[^,]"));
    }
    SHOW(sscanf(text, format, &first, &second)); SHOW(digest(&first, 16)); SHOW(digest(&second, 16));
}

int main(void) {
    for (int round = 0; round < 300; round++) { print(); scan(); }
    return END();
}
