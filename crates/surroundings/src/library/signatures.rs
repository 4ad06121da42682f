//! The closed list of library functions, with what each does to its arguments. A call of any other
//! library function gives unknown.
//!
//! A function without a model is listed only if it returns, keeps no address to write through later,
//! calls nothing back, and takes no address as a number. A signature has a word for each parameter:
//!
//! | Word | The parameter |
//! |---|---|
//! | `n` | A number |
//! | `x` | A pointer whose use is the model's business |
//! | `s`, `p` | A string that is read; a format of `printf`, whose arguments follow |
//! | `f`, `F` | A stream that is used; one that is closed |
//! | `r`, `w` | Bytes that are read or written, of unknown extent |
//! | `r2`, `w1*2` | As many bytes as the parameters at those places say |
//! | `o`, `O` | One object of the declared type, read or written |
//! | `0` | A pointer that has to be null |
//! | `v` | A `va_list` of what is printed |
//! | `w...`, `n...` | All further arguments |
//!
//! After a word, `?` allows null, and `!` forbids it even where no byte is touched.

use crate::call::{Stream, Written};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    /// Whether the last parameter stands for all further arguments.
    pub repeats_last: bool,
    /// Whether it only prints, so that a run can go on without it.
    pub is_output: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub role: Role,
    pub null: Null,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Number,
    Modelled,
    String,
    Format,
    Stream,
    ClosedStream,
    Read(Amount),
    Written(Amount),
    Null,
    PrintedList,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Amount {
    Unknown,
    OneObject,
    /// The product of the arguments at these places.
    Bytes(Vec<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Null {
    Allowed,
    UnlessTouched,
    Forbidden,
}

/// Each row has a signature, and the functions that share it.
type Table = &'static [(&'static str, &'static str)];

const OUTPUT: Table = &[
    ("p", "printf wprintf"),
    ("p?", "warn warnx"),
    ("p? v", "vwarn vwarnx"),
    ("f p", "fprintf fwprintf"),
    ("n p", "dprintf syslog"),
    ("p v", "vprintf"),
    ("f p v", "vfprintf"),
    ("s", "puts"),
    ("s?", "perror"),
    ("s f", "fputs fputs_unlocked"),
    ("n", "putchar putchar_unlocked"),
    ("n f", "putc fputc putc_unlocked fputc_unlocked _IO_putc"),
    ("r1*2! n n f", "fwrite fwrite_unlocked"),
    ("f?", "fflush fflush_unlocked"),
];

/// These have models. What is listed is what the model does not show.
const MODELLED: Table = &[
    ("f", "fgetc getc _IO_getc feof ferror"),
    ("n f", "ungetc"),
    ("x n f", "fgets"),
    ("x n n f", "fread"),
    ("r2! r2! n", "memcmp bcmp"),
    ("x! x! n", "memcpy memmove strncpy strncat strncmp strncasecmp"),
    ("x! n n", "memset memchr memrchr"),
    ("x s", "strstr strspn strcspn strpbrk strtok strsep"),
    ("x s x", "strtok_r"),
    ("x! x! n n x!", "bsearch"),
    ("x! n", "strnlen strndup bzero explicit_bzero"),
    ("x?", "time"),
    ("n p?", "err errx"),
    ("n p? v", "verr verrx"),
    ("n r2 n", "connect bind"),
];

const OTHER: Table = &[
    ("w p", "sprintf"),
    ("w p v", "vsprintf"),
    ("w1 n p", "snprintf"),
    ("w1 n p v", "vsnprintf"),
    ("w n p", "swprintf"),
    ("s w...", "scanf"),
    ("f s w...", "fscanf"),
    ("s s w...", "sscanf"),
    ("w", "gets"),
    ("n n n", "socket"),
    ("n w? w?", "accept"),
    ("s", "inet_addr"),
    ("s s", "fopen fopen64 popen rename link symlink strverscmp"),
    ("n s", "fdopen"),
    ("F", "fclose pclose"),
    ("f", "ftell ftello rewind clearerr fileno getc_unlocked fgetc_unlocked flockfile funlockfile"),
    ("f n n", "fseek fseeko"),
    ("f 0", "setbuf"),
    ("f 0 n n", "setvbuf"),
    ("s", "getenv secure_getenv unlink remove rmdir chdir"),
    ("s?", "system"),
    ("s n", "access mkdir chmod creat truncate"),
    ("s n...", "open open64"),
    ("s O", "stat lstat stat64 lstat64"),
    ("s w2 n", "readlink"),
    ("s O?", "strtof strtold"),
    ("n O", "fstat fstat64 clock_gettime clock_getres getrlimit tcgetattr"),
    ("n r2 n", "write"),
    ("n r2 n n", "pwrite pwrite64 send"),
    ("n w2 n n", "pread pread64 recv"),
    ("w1 n", "getcwd getentropy gethostname"),
    ("w1 n n", "getrandom"),
    ("w", "pipe mkstemp"),
    ("O O?", "gettimeofday"),
    ("o", "localtime gmtime ctime asctime"),
    ("o O", "localtime_r gmtime_r"),
    ("o O?", "nanosleep"),
    ("O", "mktime timegm rand_r sigemptyset sigfillset"),
    ("O n", "sigaddset sigdelset"),
    ("w1 n s o", "strftime"),
    ("O", "pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock pthread_mutex_destroy"),
    ("O o?", "pthread_mutex_init"),
    (
        "O",
        "pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_tryrdlock pthread_rwlock_trywrlock \
         pthread_rwlock_unlock pthread_rwlock_destroy pthread_spin_lock pthread_spin_unlock pthread_spin_destroy \
         pthread_cond_signal pthread_cond_broadcast pthread_cond_destroy pthread_mutexattr_init \
         pthread_mutexattr_destroy pthread_condattr_init pthread_condattr_destroy pthread_attr_init \
         pthread_attr_destroy sem_post sem_wait sem_trywait sem_destroy uname times sysinfo",
    ),
    ("O o?", "pthread_rwlock_init pthread_cond_init"),
    (
        "O n...",
        "pthread_mutexattr_settype pthread_condattr_setclock pthread_spin_init sem_init timespec_get \
         pthread_attr_setstacksize pthread_attr_setdetachstate",
    ),
    ("o n", "sigismember"),
    ("n o? O?", "sigprocmask pthread_sigmask"),
    ("n o", "setrlimit setrlimit64"),
    ("n O", "getrlimit64 getrusage fstatfs fstatvfs"),
    ("s O", "statfs statvfs inet_aton"),
    ("n s w", "inet_pton"),
    ("n r w3 n", "inet_ntop"),
    ("o w", "asctime_r ctime_r"),
    ("w", "mkstemp64 mkdtemp"),
    ("w n", "mkstemps mkostemp"),
    ("s n...", "creat64 mkfifo chown lchown pathconf memfd_create"),
    ("n s n...", "openat unlinkat mkdirat faccessat"),
    ("f n n", "fseeko64"),
    ("f", "ftello64"),
    ("", "tzset tmpfile64 closelog __ctype_get_mb_cur_max getpgrp getdtablesize"),
    (
        "n...",
        "alarm fchmod fchown flock fdatasync ftruncate64 posix_fadvise shutdown pthread_equal \
         iswblank iswcntrl iswgraph iswpunct btowc wctob gai_strerror",
    ),
    ("n O", "frexp frexpf frexpl modf modff modfl"),
    (
        "",
        "drand48 mrand48 tmpfile getppid getuid geteuid \
         getgid getegid getpagesize getchar_unlocked sched_yield pthread_self fegetround",
    ),
    (
        "n...",
        "srand srandom srand48 arc4random_uniform sleep usleep close dup dup2 lseek lseek64 fsync \
         ftruncate isatty umask sysconf difftime strerror strsignal iswalpha \
         iswdigit iswspace iswupper iswlower iswalnum iswprint iswxdigit towupper towlower wcwidth \
         feclearexcept fetestexcept __fpclassify __fpclassifyf __fpclassifyl __isnan __isnanf \
         __isnanl __isinf __isinff __isinfl __finite __finitef __finitel __signbit __signbitf \
         __signbitl",
    ),
];

/// Each takes numbers alone, and has a twin that ends in `f` and one that ends in `l`.
const MATHEMATICS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc \
    exp exp2 exp10 expm1 fabs fdim finite floor fma fmax fmin fmod hypot ilogb isinf isnan j0 j1 jn \
    ldexp llrint llround log log10 log1p log2 logb lrint lround nearbyint nextafter nexttoward pow \
    remainder rint round scalbln scalbn signbit sin sinh sqrt tan tanh tgamma trunc y0 y1 yn";

/// The compiler's own functions that give a value, and do nothing else.
const PURE_BUILT_INS: &str = "object_size dynamic_object_size classify_type return_address \
    fpclassify isnormal isfinite isinf_sign isgreater isgreaterequal isless islessequal \
    islessgreater isunordered infl huge_vall nan nanf nanl nans nansf nansl cpu_supports cpu_is";

/// These have no signature, since they keep, make, free or call what a pointer leads to. But they
/// name nothing of the program's, start no thread and return at most once.
const POINTER_USERS: &str = "qsort qsort_r lfind lsearch tsearch tfind tdelete twalk atexit \
    at_quick_exit on_exit localeconv nl_langinfo getline getdelim asprintf vasprintf realpath \
    pthread_key_create pthread_key_delete pthread_getspecific pthread_setspecific gettext dgettext \
    dcgettext ngettext dngettext getaddrinfo freeaddrinfo getpwuid getpwnam getgrgid getgrnam \
    fnmatch strptime readdir64 __xpg_basename strerror_r basename \
    dirname arc4random_buf setenv unsetenv putenv opendir readdir closedir regcomp regexec regfree \
    regerror mbstowcs wcstombs mbtowc wctomb mbrtowc wcrtomb vsscanf vfscanf vscanf";

pub fn reaches_only_its_arguments(name: &str) -> bool {
    POINTER_USERS.split_ascii_whitespace().any(|listed| listed == name)
}

static SIGNATURES: LazyLock<FxHashMap<String, Signature>> = LazyLock::new(|| {
    let mut signatures = FxHashMap::default();
    for (table, is_output) in [(OUTPUT, true), (MODELLED, false), (OTHER, false)] {
        for (words, names) in table {
            let signature = Signature::parse(words, is_output);
            for name in names.split_ascii_whitespace() {
                signatures.insert(name.to_owned(), signature.clone());
            }
        }
    }
    for name in MATHEMATICS.split_ascii_whitespace() {
        for suffix in ["", "f", "l"] {
            signatures.insert(format!("{name}{suffix}"), Signature::parse("n...", false));
        }
    }
    for name in PURE_BUILT_INS.split_ascii_whitespace() {
        signatures.insert(format!("__builtin_{name}"), Signature::parse("x...", false));
    }
    signatures
});

/// The name under which the library's function is listed or modelled.
pub fn plain_name(name: &str) -> &str {
    // Newlib's name.
    if name == "__errno" {
        return "__errno_location";
    }
    let prefixes = ["__builtin_", "__isoc99_", "__isoc23_"];
    prefixes.into_iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name)
}

/// Whether the function only prints.
pub fn is_output(name: &str) -> bool {
    Signature::of(name).is_some_and(|signature| signature.is_output)
}

impl Signature {
    pub fn of(name: &str) -> Option<&'static Self> {
        SIGNATURES.get(name).or_else(|| SIGNATURES.get(plain_name(name)))
    }

    /// `None` for what a format prints, and for an argument that should not be there.
    pub fn parameter(&self, place: usize) -> Option<&Parameter> {
        match self.parameters.get(place) {
            None if self.repeats_last => self.parameters.last(),
            listed => listed,
        }
    }

    pub fn stream_place(&self) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.role == Role::Stream)
    }

    /// Whether it prints to a descriptor, or to a stream that is not named `stdout` or `stderr`.
    pub fn may_write_file(&self, arguments: &[Written]) -> bool {
        let is_standard = |place| {
            arguments.get(place).is_some_and(|it: &Written| it.stream == Some(Stream::Output))
        };
        let has_descriptor =
            self.format_place() == Some(1) && self.parameters[0].role == Role::Number;
        has_descriptor || self.stream_place().is_some_and(|place| !is_standard(place))
    }

    pub fn format_place(&self) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.role == Role::Format)
    }

    pub fn takes(&self, arguments: usize) -> bool {
        let least = self.parameters.len() - usize::from(self.repeats_last);
        let is_open = self.repeats_last || self.format_place().is_some();
        arguments == least || is_open && arguments > least
    }

    pub fn parse(words: &str, is_output: bool) -> Self {
        let parameters = words.trim_end_matches("...").split_ascii_whitespace();
        Self {
            parameters: parameters.map(Parameter::parse).collect(),
            repeats_last: words.ends_with("..."),
            is_output,
        }
    }
}

impl Parameter {
    fn parse(word: &str) -> Self {
        let null = match word.chars().last() {
            Some('?') => Null::Allowed,
            Some('!') => Null::Forbidden,
            _ => Null::UnlessTouched,
        };
        let (letter, factors) = word.trim_end_matches(['?', '!']).split_at(1);
        let place = |factor: &str| factor.parse().expect("a place in a signature");
        let amount = match factors {
            "" => Amount::Unknown,
            _ => Amount::Bytes(factors.split('*').map(place).collect()),
        };
        let role = match letter {
            "n" => Role::Number,
            "x" => Role::Modelled,
            "s" => Role::String,
            "p" => Role::Format,
            "f" => Role::Stream,
            "F" => Role::ClosedStream,
            "r" => Role::Read(amount),
            "w" => Role::Written(amount),
            "o" => Role::Read(Amount::OneObject),
            "O" => Role::Written(Amount::OneObject),
            "0" => Role::Null,
            "v" => Role::PrintedList,
            _ => unreachable!("`{word}` is no word of a signature"),
        };
        Self { role, null }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_length_is_a_parameter_that_is_a_number() {
        for (name, signature) in SIGNATURES.iter() {
            for parameter in &signature.parameters {
                if let Role::Read(Amount::Bytes(places)) | Role::Written(Amount::Bytes(places)) =
                    &parameter.role
                {
                    let is_number = |&at: &usize| signature.parameters[at].role == Role::Number;
                    assert!(places.iter().all(is_number), "{name}");
                }
            }
        }
    }

    #[test]
    fn functions_that_reach_further_than_their_arguments_are_not_listed() {
        for name in ["prctl", "ioctl", "syscall", "fesetround", "fork", "signal", "putenv", "qsort"]
        {
            assert_eq!(Signature::of(name), None, "{name}");
        }
    }
}
