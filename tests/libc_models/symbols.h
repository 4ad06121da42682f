// Every symbol that the models export. Each is linked as `model_NAME`, beside the system's.

#define MODEL_SYMBOLS(X)                                                                      \
    X(strlen) X(strnlen) X(strcmp) X(strncmp) X(strcasecmp) X(strncasecmp) X(strcpy) X(stpcpy) \
    X(strncpy) X(strcat) X(strncat) X(strchr) X(strrchr) X(strstr) X(strspn) X(strcspn)       \
    X(strpbrk) X(strtok) X(strtok_r) X(strsep) X(strdup) X(strndup) X(memcmp) X(bcmp)         \
    X(memchr) X(memrchr) X(bzero)                                                             \
    X(isalnum) X(isalpha) X(isascii) X(isblank) X(iscntrl) X(isdigit) X(isgraph) X(islower)   \
    X(isprint) X(ispunct) X(isspace) X(isupper) X(isxdigit) X(toascii) X(tolower) X(toupper)  \
    X(__errno_location) X(abs) X(labs) X(llabs) X(div) X(ldiv) X(lldiv) X(atoi) X(atol)       \
    X(atoll) X(strtol) X(strtoll) X(strtoul) X(strtoull) X(bsearch) X(strtod) X(atof)         \
    X(stdin) X(stdout) X(stderr) X(getchar) X(getc) X(fgetc) X(_IO_getc) X(ungetc) X(fgets)   \
    X(fread) X(feof) X(ferror) X(read) X(htons) X(ntohs) X(htonl) X(ntohl)
