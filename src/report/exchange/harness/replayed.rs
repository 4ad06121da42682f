//! The models that a harness shares with the runs: the names of files, the environment and the clocks.
//! Here a file's content is in the kernel's memory, so that the library's own streams work on it.

use module::Module;
use surroundings::{defined_name, replayed_models};

/// What those models take from their host.
const HOST: &str = r#"void *replay_symbol(void *, const char *) __asm__("dlsym");
long replay_write_at(int, const void *, replay_size, long) __asm__("pwrite");
long replay_seek(int, long, int) __asm__("lseek");
void *farreach_stream(int, const char *) __asm__("fdopen");
#define REAL(name, type) ((type)replay_symbol((void *)-1, name))
#define FARREACH_FOLDER "/work"

/* The tools that measure coverage get their real files and variables. */
__attribute__((unused)) static int replay_is_profile(const char *name) {
    return __builtin_strstr(name, ".gcda") || __builtin_strstr(name, ".profraw") ||
           !__builtin_strncmp(name, "LLVM_PROFILE", 12) || !__builtin_strncmp(name, "GCOV_", 5);
}
#define FARREACH_PASS_PROFILE(name, function, type, ...) if (replay_is_profile(name)) return REAL(#function, type)(__VA_ARGS__);

/* A sanitizer makes the folders of its log before it can watch any code. */
static int replay_has_started;
__attribute__((constructor(101))) static void replay_start_system(void) { replay_has_started = 1; }
#ifdef __clang__
__attribute__((no_sanitize("memory")))
#endif
int replay_mkdir(const char *, unsigned) __attribute__((no_sanitize("address", "undefined")));
#define FARREACH_PASS_SANITIZERS if (!replay_has_started) return 0;

struct farreach_content { int descriptor; };

__attribute__((unused)) static struct farreach_content *farreach_new_content(void) {
    struct farreach_content *content = __builtin_malloc(sizeof *content);
    if (!content || (content->descriptor = replay_memory_file("replay", 0)) < 0) exit(2);
    /* Far from the numbers that the program gets. */
    static int next = 512;
    REAL("dup2", int (*)(int, int))(content->descriptor, next);
    REAL("close", int (*)(int))(content->descriptor);
    content->descriptor = next++;
    return content;
}

__attribute__((unused)) static long long farreach_size_at(int number) {
    long position = replay_seek(number, 0, 1), size = replay_seek(number, 0, 2);
    return position < 0 || replay_seek(number, position, 0) < 0 ? -1 : size;
}

/* The mode of each content is kept by the number of its file, which follows the device in a `struct stat`. */
__attribute__((unused)) static int *replay_mode(int number) {
    static struct { unsigned long long file; int mode; } known[1024];
    unsigned long long status[32] = {0};
    int place = 0;
    REAL("fstat", int (*)(int, void *))(number, status);
    while (place < 1023 && known[place].mode && known[place].file != status[1]) place++;
    if (!known[place].mode) known[place].file = status[1], known[place].mode = 0100600;
    return &known[place].mode;
}

#define farreach_mode_at(number) (*replay_mode(number))
#define farreach_set_mode(content, mode) (*replay_mode((content)->descriptor) = (mode))
#define farreach_size(content) farreach_size_at((content)->descriptor)

__attribute__((unused)) static void farreach_append(struct farreach_content *content, unsigned char byte) {
    if (replay_write_at(content->descriptor, &byte, 1, farreach_size(content)) != 1) exit(2);
}

__attribute__((unused)) static int farreach_open_content(struct farreach_content *content, int flags) {
    char path[32];
    __builtin_snprintf(path, sizeof path, "/proc/self/fd/%d", content->descriptor);
    return REAL("open", int (*)(const char *, int, ...))(path, flags);
}

/* What the models allocate is no leak of the program's. */
__attribute__((unused)) static void *replay_own_memory(replay_size size) {
    static void **blocks;
    static replay_size count;
    blocks = __builtin_realloc(blocks, ++count * sizeof *blocks);
    if (!blocks || !(blocks[count - 1] = __builtin_calloc(size, 1))) exit(2);
    return blocks[count - 1];
}
"#;

/// The names in the models, and what each means in a harness.
const MEANINGS: [(&str, &str); 7] = [
    ("size_t", "replay_size"),
    ("FILE", "void"),
    ("errno_value", "(*replay_errno())"),
    ("farreach_failure", "replay_failure"),
    ("__farreach_own_memory", "replay_own_memory"),
    ("__farreach_given(function, bits)", "replay_given(function)"),
    ("__farreach_not_modelled(what)", "exit(2)"),
];

const BUILT_IN: &str =
    "malloc memcpy memset strchr strcmp strcpy strcspn strdup strlen strncmp strstr";

const ERRORS: [(&str, u8); 10] = [
    ("ENOENT", 2),
    ("EIO", 5),
    ("EACCES", 13),
    ("EEXIST", 17),
    ("ENOTDIR", 20),
    ("EISDIR", 21),
    ("EINVAL", 22),
    ("ERANGE", 34),
    ("ENAMETOOLONG", 36),
    ("ENOTEMPTY", 39),
];

/// Empty if the program calls none of those models.
pub fn definitions(module: &Module) -> String {
    let is_called =
        |name: &str| module.functions.iter().any(|it| it.called_from.is_some() && it.name == name);
    let calls_any = |text: &&str| text.lines().filter_map(defined_name).any(is_called);
    let texts: Vec<_> = replayed_models().filter(calls_any).collect();
    if texts.is_empty() {
        return String::new();
    }
    let mut macros: Vec<(String, String)> =
        MEANINGS.map(|(name, meaning)| (name.into(), meaning.into())).into();
    macros.extend(BUILT_IN.split(' ').map(|name| (name.into(), format!("__builtin_{name}"))));
    macros.extend(ERRORS.map(|(name, number)| (name.into(), number.to_string())));
    let names = texts.iter().flat_map(|text| text.lines().filter_map(defined_name));
    macros.extend(
        names.filter(|name| is_called(name)).map(|name| (name.into(), format!("replay_{name}"))),
    );
    let mut code = HOST.to_owned();
    for (name, meaning) in &macros {
        code += &format!("#undef {}\n#define {name} {meaning}\n", without_parameters(name));
    }
    for text in texts {
        code += &called_part(text, is_called);
    }
    code.extend(macros.iter().map(|(name, _)| format!("#undef {}\n", without_parameters(name))));
    code
}

fn without_parameters(name: &str) -> &str {
    name.split_once('(').map_or(name, |(name, _)| name)
}

/// All that is private, and each function that is called, under its symbol in the library.
fn called_part(text: &str, is_called: impl Fn(&str) -> bool) -> String {
    let mut code = String::new();
    let mut is_kept = true;
    for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
        if let Some(name) = defined_name(line) {
            is_kept = is_called(name);
            if let (true, Some((head, _))) = (is_kept, line.split_once(" {")) {
                code += &format!("{head} __asm__(\"{name}\");\n");
            }
        } else if line.starts_with("static ") {
            is_kept = true;
            code += "__attribute__((unused)) ";
        } else if line.starts_with("#define ") {
            is_kept = true;
        }
        if is_kept {
            code.extend([line, "\n"]);
        }
    }
    code
}
