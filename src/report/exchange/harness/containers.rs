//! The containers of libstdc++ that an entry takes, made in C.

use module::{Container, ContainerKind};

pub const VIEW: &str = "struct replay_view { replay_size size; void *letters; };\n";

pub const SPAN: &str = "struct replay_span { void *cells; replay_size count; };\n";

pub const NEW: &str = r#"#if __SIZEOF_POINTER__ == 8
#define replay_new _Znwm
#else
#define replay_new _Znwj
#endif
void *replay_new(replay_size);
"#;

pub const STRING: &str = r"static void *replay_string(void *letters, replay_size size) {
    struct { char *letters; replay_size size; union { char own[16]; replay_size room; }; } *made;
    static char room[64][sizeof *made] __attribute__((aligned(16))), (*next)[sizeof *made] = room;
    made = (void *)next++;
    made->letters = size < 16 ? made->own : replay_new(size + 1);
    if (size >= 16) made->room = size;
    __builtin_memcpy(made->letters, letters, size);
    made->letters[made->size = size] = 0;
    return made;
}
";

pub const VECTOR: &str = r"static void *replay_vector(void *cells, replay_size size) {
    static char *room[64][3], *(*next)[3] = room;
    char **made = *next++;
    if (size == 0) return made;
    made[0] = __builtin_memcpy(replay_new(size), cells, size);
    made[1] = made[2] = made[0] + size;
    return made;
}
";

/// Gives the argument's type, and its value.
pub fn argument(container: Container, cells: &str, count: &str, unit: u64) -> (String, String) {
    let (ty, value) = match container.kind {
        ContainerKind::String => {
            return ("void *".into(), format!("replay_string({cells}, {count})"));
        }
        ContainerKind::Vector => {
            return ("void *".into(), format!("replay_vector({cells}, {count} * {unit})"));
        }
        ContainerKind::StringView => ("struct replay_view", format!("{count}, {cells}")),
        ContainerKind::Span => ("struct replay_span", format!("{cells}, {count}")),
    };
    if container.is_reference {
        ("void *".into(), format!("&({ty}){{{value}}}"))
    } else {
        (ty.into(), format!("({ty}){{{value}}}"))
    }
}
