// Models of <ctype.h> in the C locale, as range tests. A predicate returns 0 or 1; the
// analyser makes glibc's mask of that where the value is used.

int isascii(int c) { return c >= 0 && c <= 127; }
int isblank(int c) { return c == ' ' || c == '\t'; }
int iscntrl(int c) { return (c >= 0 && c < ' ') || c == 127; }
int isdigit(int c) { return c >= '0' && c <= '9'; }
int isgraph(int c) { return c > ' ' && c <= '~'; }
int islower(int c) { return c >= 'a' && c <= 'z'; }
int isprint(int c) { return c >= ' ' && c <= '~'; }
int isspace(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
int isupper(int c) { return c >= 'A' && c <= 'Z'; }
int isalpha(int c) { return islower(c) || isupper(c); }
int isalnum(int c) { return isalpha(c) || isdigit(c); }
int ispunct(int c) { return isgraph(c) && !isalnum(c); }
int isxdigit(int c) { return isdigit(c) || (c >= 'a' && c <= 'f') || (c >= 'A' && c <= 'F'); }

int toascii(int c) { return (unsigned)c % 128; }

// Programs often pass a plain `char`. glibc converts a negative one, EOF apart, to unsigned.
static int unsigned_unless_eof(int c) { return c < -1 && c >= -128 ? c + 256 : c; }

int tolower(int c) { return isupper(c) ? c - 'A' + 'a' : unsigned_unless_eof(c); }
int toupper(int c) { return islower(c) ? c - 'a' + 'A' : unsigned_unless_eof(c); }
