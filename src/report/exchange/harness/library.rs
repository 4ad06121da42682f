//! Definitions that stand in for the library's functions which give inputs. No replay touches a real
//! file, the real environment or the network.

use super::spelling::listed;
use analysis::Witness;
use module::{Module, SourceKind, StubBehaviour};

/// `REPLACE` defines a symbol under another name, so that no header's declaration clashes with it.
const SUPPORT: &str = r#"#define REPLACE(type, name, ...) type replay_##name(__VA_ARGS__) __asm__(#name); type replay_##name(__VA_ARGS__)
#define NEXT(name) replay_next(replay_##name##_values, sizeof replay_##name##_values / 8 - 1, &replay_##name##_used)
int *replay_errno(void) __asm__("__errno_location");
int replay_memory_file(const char *, unsigned) __asm__("memfd_create");

/* Zeros follow the listed values. */
__attribute__((unused)) static long long replay_next(const long long *values, replay_size count, replay_size *used) {
    return *used < count ? values[(*used)++] : 0;
}

__attribute__((unused)) static int replay_failure(int cause) {
    *replay_errno() = cause;
    return -1;
}
"#;

/// Files and variables are asked for by name, and each name is given once.
const NAMED: &str = r#"void *replay_symbol(void *, const char *) __asm__("dlsym");
#define REAL(name, type) ((type)replay_symbol((void *)-1, #name))
struct replay_known { struct replay_known *next; char *name, *bytes; replay_size size; int exists; };

static struct replay_known *replay_find(struct replay_known **all, const char *name, int has_text,
                                        const long long *values, replay_size count, replay_size *used) {
    struct replay_known *known = *all;
    while (known && __builtin_strcmp(known->name, name) != 0) known = known->next;
    if (known) return known;
    known = __builtin_calloc(1, sizeof *known);
    known->name = __builtin_strdup(name);
    known->exists = replay_next(values, count, used);
    known->bytes = __builtin_calloc(count + 1, 1);
    for (int c; has_text && known->exists && (c = replay_next(values, count, used)) != 0;) known->bytes[known->size++] = c;
    known->next = *all;
    return *all = known;
}
#define FIND(function, all, name, has_text) \
    replay_find(all, name, has_text, replay_##function##_values, sizeof replay_##function##_values / 8 - 1, &replay_##function##_used)
"#;

const GETENV: &str = r#"REPLACE(char *, getenv, const char *name) {
    static struct replay_known *variables;
    /* These are asked for by the tools that measure coverage. */
    if (!__builtin_strncmp(name, "LLVM_PROFILE", 12) || !__builtin_strncmp(name, "GCOV_", 5))
        return REAL(getenv, char *(*)(const char *))(name);
    if (!*name) return 0;
    struct replay_known *variable = FIND(getenv, &variables, name, 1);
    if (variable->exists && variable->size + 1) {
        variable->bytes = __builtin_realloc(variable->bytes, __builtin_strlen(variable->bytes) + 1);
        variable->size = -1;
    }
    return variable->exists ? variable->bytes : 0;
}

REPLACE(char *, secure_getenv, const char *name) { return replay_getenv(name); }
"#;

const OPEN: &str = r#"long replay_write_at(int, const void *, replay_size, long) __asm__("pwrite");
void *replay_stream(int, const char *) __asm__("fdopen");

/* These are written by the tools that measure coverage. */
static int replay_is_profile(const char *name) {
    return __builtin_strstr(name, ".gcda") || __builtin_strstr(name, ".profraw");
}

REPLACE(int, open, const char *name, int flags, int mode) {
    static struct replay_known *files;
    if (replay_is_profile(name)) return REAL(open, int (*)(const char *, int, ...))(name, flags, mode);
    struct replay_known *file = *name ? FIND(open, &files, name, (flags & 3) == 0) : 0;
    if (!file || !file->exists) return replay_failure(2);
    int descriptor = replay_memory_file("replay", 0);
    if (descriptor < 0 || replay_write_at(descriptor, file->bytes, file->size, 0) < 0) exit(2);
    return descriptor;
}

REPLACE(void *, fopen, const char *name, const char *mode) {
    if (replay_is_profile(name)) return REAL(fopen, void *(*)(const char *, const char *))(name, mode);
    int descriptor = replay_open(name, *mode != 'r', 0);
    return descriptor < 0 ? 0 : replay_stream(descriptor, mode);
}

REPLACE(int, open64, const char *name, int flags, int mode) { return replay_open(name, flags, mode); }
REPLACE(void *, fopen64, const char *name, const char *mode) { return replay_fopen(name, mode); }
"#;

const RECV: &str = r"REPLACE(long, recv, int socket, unsigned char *to, replay_size size) {
    replay_size n = 0;
    for (int c; n < size && (c = NEXT(recv)) != 0; n++) to[n] = c;
    return n;
}
";

const TIME: &str = r"REPLACE(long, time, long *to) {
    static long now;
    long given = NEXT(time);
    if (given > now) now = given;
    return to ? *to = now : now;
}
";

const CLOCK: &str = r"REPLACE(long, clock, void) {
    static long now;
    long given = NEXT(clock);
    return given > now ? now = given : now;
}
";

const GETPID: &str = r"REPLACE(int, getpid, void) {
    static int number;
    return number ? number : (number = 1 + NEXT(getpid));
}
";

pub fn definitions(module: &Module, witness: &Witness) -> String {
    let stubs = module.interface.stubs.iter().enumerate();
    let stubs: Vec<_> =
        stubs.filter(|(_, stub)| stub.behaviour == StubBehaviour::Library).collect();
    if stubs.is_empty() {
        return String::new();
    }
    let mut sections = vec![SUPPORT.to_owned()];
    if stubs.iter().any(|(_, stub)| matches!(stub.name.as_str(), "open" | "getenv")) {
        sections.push(NAMED.into());
    }
    for (place, stub) in stubs {
        let own = witness
            .calls
            .iter()
            .filter(|&(source, _)| module[source].kind == SourceKind::Result(place));
        let name = &stub.name;
        let values = listed(own.map(|(_, value)| value).chain([0]).map(|it| it.to_string()));
        let table = format!(
            "static const long long replay_{name}_values[] = {{{values}}};\nstatic replay_size replay_{name}_used;\n"
        );
        sections.push(table + &definition(name));
    }
    sections.join("\n")
}

fn definition(name: &str) -> String {
    let returning =
        |ty: &str, value: String| format!("REPLACE({ty}, {name}, void) {{ return {value}; }}\n");
    match name {
        "getenv" => GETENV.into(),
        "open" => OPEN.into(),
        "recv" => RECV.into(),
        "time" => TIME.into(),
        "clock" => CLOCK.into(),
        "getpid" => GETPID.into(),
        "connect" | "bind" | "listen" => format!(
            "REPLACE(int, {name}, int socket) {{\n    \
                 int fails = NEXT({name});\n    \
                 return socket < 0 ? replay_failure(9) : fails ? replay_failure(5) : 0;\n\
             }}\n"
        ),
        "socket" | "accept" => returning(
            "int",
            format!("NEXT({name}) ? replay_failure(5) : replay_memory_file(\"replay\", 0)"),
        ),
        _ => returning("long", format!("NEXT({name})")),
    }
}
