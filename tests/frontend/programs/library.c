#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

int main(void) {
    char text[32], *end, *copy;
    strcat(strcpy(text, "key=12,"), "Other=-0x1f");
    SHOW(strlen(text)); SHOW(strchr(text, '=') - text); SHOW(strstr(text, "her") - text);
    SHOW(strcmp(text, "kez") < 0); SHOW(!strncmp(text, "key", 3)); SHOW(memcmp(text, "kex", 3) > 0);
    SHOW(atoi(text + 4)); SHOW(strtol(text + 13, &end, 0)); SHOW(end - text); SHOW(errno);
    SHOW(strtoul("99999999999999999999", NULL, 10)); SHOW(errno == ERANGE);
    SHOW(strtod("2.5e2x", &end)); SHOW(*end);
    for (char *word = strtok(copy = strdup(text), ",="); word; word = strtok(NULL, ",="))
        SHOW(toupper(*word) + !!isdigit(*word));
    free(copy);
    int sorted[] = {1, 4, 9, 16}, key = 9;
    SHOW((int *)bsearch(&key, sorted, 4, sizeof key, compare) - sorted);
    SHOW(abs(-key)); SHOW(div(-key, 2).rem); SHOW(htons(key)); SHOW(ntohl(key));
    size_t (*measure)(const char *) = strlen;
    SHOW(measure("abc"));
    fprintf(stderr, "%d %s", key++, text);
    SHOW(key);
    return END();
}
