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
    let shared = super::replayed::definitions(module);
    if stubs.is_empty() && shared.is_empty() {
        return String::new();
    }
    let mut sections = vec![SUPPORT.to_owned()];
    let mut choices = String::new();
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
        let own = definition(name);
        if own.is_empty() {
            choices +=
                &format!("    if (!__builtin_strcmp(function, \"{name}\")) return NEXT({name});\n");
        }
        sections.push(table + &own);
    }
    if !shared.is_empty() {
        sections.push(format!("__attribute__((unused)) static unsigned replay_given(const char *function) {{\n{choices}    return 0;\n}}\n"));
        sections.push(shared);
    }
    sections.join("\n")
}

fn definition(name: &str) -> String {
    let returning =
        |ty: &str, value: String| format!("REPLACE({ty}, {name}, void) {{ return {value}; }}\n");
    match name {
        // The models that the harness shares ask for these.
        "getenv" | "open" | "getentropy" | "getuid" | "clock_gettime" => String::new(),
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
