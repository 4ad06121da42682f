// The text of internet addresses, for runs.

enum { INET = 2, INET6 = 10 };

static int read_four(const char *text, unsigned char *to) {
    unsigned char bytes[4];
    for (int part = 0; part < 4; part++) {
        size_t digits = strspn(text, "0123456789");
        if (digits == 0 || digits > 3 || (digits > 1 && *text == '0') || text[digits] != (part < 3 ? '.' : 0) || atoi(text) > 255) return 0;
        bytes[part] = atoi(text);
        text += digits + 1;
    }
    return memcpy(to, bytes, 4), 1;
}

static int read_sixteen(const char *text, unsigned char *to) {
    unsigned char bytes[16];
    int n = 0, gap = -1;
    if (*text == ':' && *++text != ':') return 0;
    do {
        if (*text == ':') {
            if (gap >= 0) return 0;
            gap = n;
            text++;
            continue;
        }
        size_t digits = strspn(text, "0123456789abcdefABCDEF");
        if (text[digits] == '.') {
            if (n > 12 || !read_four(text, bytes + n)) return 0;
            n += 4;
            break;
        }
        if (digits == 0 || digits > 4 || n == 16 || (text[digits] && (text[digits] != ':' || !text[digits + 1]))) return 0;
        unsigned group = 0;
        for (; digits > 0; digits--) group = 16 * group + digit_value(*text++, 16);
        bytes[n++] = group >> 8;
        bytes[n++] = group;
        text += *text == ':';
    } while (*text);
    if ((gap < 0) != (n == 16)) return 0;
    for (int i = 0; i < 16; i++) to[i] = gap < 0 || i < gap ? bytes[i] : i < gap + 16 - n ? 0 : bytes[i - 16 + n];
    return 1;
}

int inet_pton(int family, const char *text, void *to) {
    if (family != INET && family != INET6) return farreach_failure(EAFNOSUPPORT);
    return family == INET ? read_four(text, to) : read_sixteen(text, to);
}

static void write_four(char *to, const unsigned char *bytes) { sprintf(to, "%d.%d.%d.%d", bytes[0], bytes[1], bytes[2], bytes[3]); }

// The first of the longest runs of two or more zero groups is left out.
static void write_sixteen(char *to, const unsigned char *bytes) {
    int gap = -1, longest = 1;
    for (int i = 0, run = 0; i < 8; i++) {
        run = bytes[2 * i] || bytes[2 * i + 1] ? 0 : run + 1;
        if (run > longest) gap = i + 1 - (longest = run);
    }
    for (int i = 0; i < 8; i++) {
        if (i == gap) {
            to = stpcpy(to, gap + longest == 8 ? "::" : ":");
            i += longest - 1;
        } else if (i == 6 && gap == 0 && (longest == 6 || (longest == 5 && bytes[10] == 255 && bytes[11] == 255))) {
            return write_four(stpcpy(to, ":"), bytes + 12);
        } else {
            to += sprintf(to, i ? ":%x" : "%x", bytes[2 * i] << 8 | bytes[2 * i + 1]);
        }
    }
}

char *inet_ntop(int family, const void *from, char *to, unsigned room) {
    char text[46];
    if (family != INET && family != INET6) return errno_value = EAFNOSUPPORT, (char *)0;
    if (family == INET) write_four(text, from);
    else write_sixteen(text, from);
    return strlen(text) < room ? strcpy(to, text) : (errno_value = ENOSPC, (char *)0);
}

// Up to four numbers, of which the last fills the rest.
int inet_aton(const char *text, unsigned *to) {
    unsigned address = 0;
    for (int part = 0;; part++) {
        char *end;
        if (!isdigit(*text)) return 0;
        int cause = errno_value;
        unsigned long long number = strtoull(text, &end, 0);
        errno_value = cause;
        if (*end != '.') {
            if ((*end && !isspace(*end)) || number > 0xFFFFFFFFu >> 8 * part) return 0;
            if (to) *to = htonl(address | number);
            return 1;
        }
        if (part == 3 || number > 255) return 0;
        address |= number << (24 - 8 * part);
        text = end + 1;
    }
}

unsigned inet_addr(const char *text) {
    unsigned address;
    return inet_aton(text, &address) ? address : -1u;
}
