//! The kinds of library function that change what code a program needs.

use super::signatures::{Signature, plain_name};

/// libFuzzer calls it once, before its entry.
pub const FUZZER_INITIALISER: &str = "LLVMFuzzerInitialize";

pub const ERROR_FUNCTIONS: &[&str] = &["reach_error", "__VERIFIER_error"];

const READERS: &str = "getchar getc _IO_getc fgetc fgets fread read feof ferror ungetc gets getline getdelim \
    getc_unlocked fgetc_unlocked getchar_unlocked scanf fscanf vscanf vfscanf";

pub fn is_reader(name: &str) -> bool {
    READERS.split_ascii_whitespace().any(|reader| reader == plain_name(name))
}

/// Whether it has a function called at a later time.
pub fn is_installer(name: &str) -> bool {
    const INSTALLERS: &str = "signal sigaction bsd_signal sysv_signal __sysv_signal sigset ssignal";
    INSTALLERS.split(' ').any(|installer| installer == name)
}

/// Whether it may read numbers from standard input.
pub fn is_scanner(name: &str) -> bool {
    matches!(plain_name(name), "scanf" | "fscanf")
}

const BUILT_IN_PREFIXES: [&str; 4] = ["__builtin", "__sync_", "__atomic_", "__c11_"];

/// Whether the system's libraries, and not the user, own a name that the program does not define.
pub fn is_library(name: &str, is_of_system: bool) -> bool {
    // SAFETY: the name is a valid C string, and the result is only compared with null.
    let is_loaded = |name: std::ffi::CString| unsafe {
        !libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()).is_null()
    };
    is_of_system
        || BUILT_IN_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || Signature::of(name).is_some()
        || std::ffi::CString::new(name).is_ok_and(is_loaded)
}

/// Whether a system header is neither the compiler's nor the C library's. Those of the latter that this
/// process has not loaded are listed.
pub fn is_of_dependency(header: &str) -> bool {
    const OWN: [&str; 9] = [
        "/clang/",
        "/bits/",
        "/sys/",
        "/math.h",
        "/complex.h",
        "/fenv.h",
        "/pthread.h",
        "/resolv.h",
        "/stdlib.h",
    ];
    !OWN.iter().any(|part| header.contains(part))
}

/// The library's functions that change nothing, beside those of mathematics.
const PASSIVE: &str = "strlen strnlen strcmp strncmp strcasecmp strncasecmp memcmp strchr strrchr memchr \
    strstr strspn strcspn strpbrk abs labs llabs tolower toupper isalnum isalpha isblank iscntrl isdigit \
    isgraph islower isprint ispunct isspace isupper isxdigit htonl htons ntohl ntohs expect bswap16 bswap32 \
    bswap64 clz clzl clzll ctz ctzl ctzll popcount popcountl popcountll __errno_location";

pub fn changes_nothing(name: &str) -> bool {
    PASSIVE.split_ascii_whitespace().any(|it| it == plain_name(name))
}
