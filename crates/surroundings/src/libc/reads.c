// What the library reads of a string that it is given, where it has no model of its own. This runs
// only where accesses are checked.

// glibc prints a null string as "(null)".
void __farreach_reads_string(const char *s, int precision) {
    if (s && precision < 0) strlen(s);
    else if (s) strnlen(s, precision);
}
