// Models of getopt and getopt_long, with glibc's order: options may follow operands, which are moved
// behind them. Proofs also cover the order that POSIXLY_CORRECT asks for.

char *optarg = 0;
int optind = 1;
int opterr = 1;
int optopt = '?';

struct option { const char *name; int has_arg; int *flag; int val; };

enum order { PERMUTE, STOP_AT_OPERAND, RETURN_OPERANDS };

static int has_begun_options, last_bad_option, is_posix;
static enum order option_order;
// The rest of a word of short options.
static char *next_option;
// The operands that have been passed over.
static int first_operand, end_of_operands;

static int is_operand(const char *word) { return word[0] != '-' || word[1] == 0; }

// Moves the operands that were passed over behind the options that have come since.
static void move_operands(char **argv) {
    for (; end_of_operands < optind; first_operand++, end_of_operands++) {
        char *option = argv[end_of_operands];
        for (int i = end_of_operands; i > first_operand; i--) argv[i] = argv[i - 1];
        argv[first_operand] = option;
    }
}

// Whether `optind` has come to a word that is no end of the options.
static int find_option_word(int argc, char **argv) {
    if (end_of_operands > optind) end_of_operands = optind;
    if (first_operand > optind) first_operand = optind;
    if (option_order == PERMUTE) {
        if (first_operand != end_of_operands) move_operands(argv);
        else if (end_of_operands != optind) first_operand = optind;
        while (optind < argc && is_operand(argv[optind])) optind++;
        end_of_operands = optind;
    }
    if (optind != argc && strcmp(argv[optind], "--") == 0) {
        optind++;
        if (first_operand != end_of_operands) move_operands(argv);
        else first_operand = optind;
        end_of_operands = optind = argc;
    }
    if (optind != argc) return 1;
    if (first_operand != end_of_operands) optind = first_operand;
    return 0;
}

// The option of that name, or the only one that starts so; else -1.
static int find_long_option(const struct option *options, const char *name, size_t length) {
    int found = -1, is_ambiguous = 0;
    for (int i = 0; options[i].name; i++) {
        if (strncmp(options[i].name, name, length) != 0) continue;
        if (options[i].name[length] == 0) return i;
        if (found < 0) found = i;
        is_ambiguous |= options[i].has_arg != options[found].has_arg ||
                        options[i].flag != options[found].flag || options[i].val != options[found].val;
    }
    return is_ambiguous ? -1 : found;
}

static int take_long_option(int argc, char **argv, const char *letters, const struct option *options, int *place) {
    char *name = argv[optind++] + 2;
    size_t length = strcspn(name, "=");
    int found = find_long_option(options, name, length);
    next_option = 0;
    if (found < 0) {
        last_bad_option = 0;
        return '?';
    }
    const struct option *option = &options[found];
    if (name[length] ? !option->has_arg : option->has_arg == 1 && optind >= argc) {
        last_bad_option = option->val;
        return !name[length] && letters[0] == ':' ? ':' : '?';
    }
    if (name[length]) optarg = name + length + 1;
    else if (option->has_arg == 1) optarg = argv[optind++];
    if (place) *place = found;
    if (!option->flag) return option->val;
    *option->flag = option->val;
    return 0;
}

static int take_short_option(int argc, char **argv, const char *letters) {
    char letter = *next_option++;
    const char *known = strchr(letters, letter);
    if (*next_option == 0) optind++;
    if (!known || letter == ':' || letter == ';') {
        last_bad_option = letter;
        return '?';
    }
    if (known[1] != ':') return letter;
    char *rest = next_option;
    next_option = 0;
    if (*rest) {
        optarg = rest;
        optind++;
    } else if (known[2] != ':' && optind == argc) {
        last_bad_option = letter;
        return letters[0] == ':' ? ':' : '?';
    } else if (known[2] != ':') {
        optarg = argv[optind++];
    }
    return letter;
}

static int take_option(int argc, char **argv, const char *letters, const struct option *options, int *place) {
    if (argc < 1) return -1;
    optarg = 0;
    if (optind == 0 || !has_begun_options) {
        if (optind == 0) optind = 1;
        first_operand = end_of_operands = optind;
        next_option = 0;
        int stops = letters[0] == '+' || is_posix || (__farreach_is_unusual() && __farreach_unmodelled_int());
        option_order = letters[0] == '-' ? RETURN_OPERANDS : stops ? STOP_AT_OPERAND : PERMUTE;
        has_begun_options = 1;
    }
    if (letters[0] == '-' || letters[0] == '+') letters++;
    if (!next_option || !*next_option) {
        if (!find_option_word(argc, argv)) return -1;
        if (is_operand(argv[optind])) {
            if (option_order == STOP_AT_OPERAND) return -1;
            optarg = argv[optind++];
            return 1;
        }
        if (options && argv[optind][1] == '-') return take_long_option(argc, argv, letters, options, place);
        next_option = argv[optind] + 1;
    }
    return take_short_option(argc, argv, letters);
}

int getopt_long(int argc, char **argv, const char *letters, const struct option *options, int *place) {
    // "W;" makes "-W name" a long option.
    if (options && strstr(letters, "W;")) __farreach_not_modelled("`W;` among the options of `getopt_long`");
    int result = take_option(argc, argv, letters, options, place);
    optopt = last_bad_option;
    // The complaint about a bad option may fail to be written.
    if (result == '?' && opterr && __farreach_is_unusual()) errno_value = __farreach_unmodelled_int();
    return result;
}

int getopt(int argc, char **argv, const char *letters) { return getopt_long(argc, argv, letters, 0, 0); }

// What the headers make of `getopt` where a program asks for POSIX alone.
int __posix_getopt(int argc, char **argv, const char *letters) {
    is_posix = 1;
    int result = getopt(argc, argv, letters);
    is_posix = 0;
    return result;
}
