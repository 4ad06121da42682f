//! The code that builds the entry's arguments, and calls it.

use super::containers;
use super::spelling::{comment, constant, listed, type_name};
use crate::report::arguments::{Argument, Column, Table};
use crate::report::nested::{Nested, Pointee};
use crate::report::surroundings::standard_input;
use analysis::Witness;
use base::numbers::{Cells, IntType};
use module::{Module, ValueType};
use std::collections::BTreeMap;

const FILL: &str = r"/* Repeats the values over the elements from `first` to before `end`, `stride` bytes apart. */
#define FILL(type, start, stride, first, end, ...) do { \
    static const type pattern[] = {__VA_ARGS__}; \
    for (replay_size at = first; at < end; at++) \
        __builtin_memcpy(start + at * stride, \
                         &pattern[(at - first) % (sizeof pattern / sizeof *pattern)], sizeof(type)); \
} while (0)
";

const ALLOCATE: &str = r"static char *replay_allocate(replay_size count, replay_size bytes) {
    char *start = __builtin_calloc(count ? count : 1, bytes);
    if (!start) exit(2);
    /* AddressSanitizer lets a program read the first byte of a block of none. */
    return count ? start : start + bytes;
}
";

const LINK: &str = r"/* Makes each element a node of its own, with a pointer to the next at offset `link`. */
static char *replay_link(char *elements, replay_size count, replay_size bytes, replay_size link) {
    char *head = 0;
    while (count-- > 0) {
        char *node = __builtin_memcpy(replay_allocate(1, bytes), elements + count * bytes, bytes);
        __builtin_memcpy(node + link, &head, sizeof head);
        head = node;
    }
    if (head) __builtin_free(elements);
    return head;
}
";

const FEED: &str = r"#include <stdio.h>
#include <unistd.h>

/* Makes the bytes the content of standard input. */
static void replay_feed(const char *bytes, replay_size count) {
    FILE *file = tmpfile();
    if (!file || fwrite(bytes, 1, count, file) != count || fseek(file, 0, SEEK_SET) != 0 ||
        dup2(fileno(file), 0) < 0)
        exit(2);
}
";

/// Empty where the program's own `main` needs nothing.
pub fn call(module: &Module, witness: &Witness) -> String {
    let interface = &module.interface;
    let input = &witness.input;
    let mut body = Body::default();
    if let Some(content) = standard_input(module, witness) {
        let name = body.text("standard input", &content, 0);
        body.code += &format!("    replay_feed({name}, {});\n", content.len());
    }
    if let Some(initialiser) = &interface.initialiser {
        body.code += &format!(
            "    static char *words[] = {{\"replay\", 0}}, **argv = words;\n    \
             static int argc = 1;\n    \
             int {initialiser}(int *, char ***);\n    \
             {initialiser}(&argc, &argv);\n"
        );
    }
    let mut buffers = BTreeMap::new();
    let mut shared = Vec::new();
    for parameter in &interface.parameters {
        let argument = Argument::of(module, input, parameter);
        if let Argument::Shared { owner, elements } = argument {
            shared.push((body.values.len(), owner, elements));
        }
        body.pass(&parameter.name, argument);
        buffers.extend(
            parameter.array().map(|array| (array.object, format!("input{}", body.buffers))),
        );
    }
    for (place, owner, elements) in shared {
        if let Some(array) = interface.parameters[owner].array() {
            let bytes = elements * i128::from(array.element_bytes);
            body.values[place] = format!("(void *)({} + {bytes})", buffers[&array.object]);
        }
    }
    for (&place, &container) in interface.containers.iter().rev() {
        let unit = interface.parameters[place].array().map_or(1, |array| array.element_bytes);
        let count = body.values.remove(place + 1);
        body.types.remove(place + 1);
        (body.types[place], body.values[place]) =
            containers::argument(container, &body.values[place], &count, unit);
    }
    body.link(&Nested::of(module, witness), buffers);
    let entry = &interface.entry;
    let is_included = interface.entry_is_static;
    let types = if body.types.is_empty() { "void".into() } else { body.types.join(", ") };
    let result = match interface.returned_bytes {
        Some(bytes) => body.struct_type(bytes, &[]),
        None => "void".into(),
    };
    // The included program has its own types for the structs.
    let callee = if is_included && body.passes_struct {
        format!("(({result} (*)({types})){entry})")
    } else {
        entry.clone()
    };
    let code = &body.code;
    let call = format!("{callee}({})", body.values.join(", "));
    let may_have_main = module.files.iter().any(|file| !file.model && mentions(&file.text, "main"));
    let early = "__attribute__((constructor)) static void replay(void)";
    let start = match entry.as_str() {
        "main" if code.is_empty() => return String::new(),
        "main" if body.values.is_empty() => format!("{early} {{\n{code}}}\n"),
        "main" => format!("int main({types});\n\n{early} {{\n{code}    exit({call});\n}}\n"),
        _ if is_included => format!("int main(void) {{\n{code}    {call};\n    return 0;\n}}\n"),
        _ if may_have_main => format!(
            "{result} {entry}({types});\n\n\
             /* The program may have a `main` of its own, so this runs before it. */\n\
             {early} {{\n{code}    {call};\n    exit(0);\n}}\n\n\
             __attribute__((weak)) int main(void) {{ return 0; }}\n"
        ),
        _ => format!(
            "{result} {entry}({types});\n\nint main(void) {{\n{code}    {call};\n    return 0;\n}}\n"
        ),
    };
    let helpers = [
        ("FILL(", FILL),
        ("replay_allocate(", ALLOCATE),
        ("replay_link(", LINK),
        ("replay_feed(", FEED),
        ("struct replay_view", containers::VIEW),
        ("struct replay_span", containers::SPAN),
        ("replay_string(", containers::STRING),
        ("replay_vector(", containers::VECTOR),
    ];
    let used: Vec<_> = helpers
        .into_iter()
        .filter(|(name, _)| start.contains(name))
        .map(|(_, helper)| helper)
        .collect();
    let new = used.iter().any(|helper| helper.contains("replay_new(")).then_some(containers::NEW);
    new.into_iter()
        .chain(used)
        .chain(body.structs.iter().map(String::as_str))
        .chain([start.as_str()])
        .collect::<Vec<_>>()
        .join("\n")
}

/// Whether the identifier stands anywhere in the text.
pub fn mentions(text: &[u8], identifier: &str) -> bool {
    text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')
        .any(|word| word == identifier.as_bytes())
}

#[derive(Default)]
struct Body {
    code: String,
    buffers: usize,
    /// The types and the values of the entry's arguments.
    types: Vec<String>,
    values: Vec<String>,
    /// The definitions of the structs that the entry takes and returns.
    structs: Vec<String>,
    passes_struct: bool,
}

impl Body {
    fn pass(&mut self, name: &str, argument: Argument) {
        let (ty, value) = match argument {
            Argument::Scalar(ty, word) => (type_name(Some(ty)), constant(ty, word)),
            Argument::Array(table) => {
                ("void *".into(), format!("(void *){}", self.table(name, &table)))
            }
            Argument::List(nodes, link) => {
                let elements = self.table(name, &nodes);
                let count = nodes.length;
                let bytes = nodes.element_bytes;
                let head = &elements;
                self.code +=
                    &format!("    {head} = replay_link({elements}, {count}, {bytes}, {link});\n");
                ("void *".into(), format!("(void *){head}"))
            }
            Argument::Words(words) => {
                let word = |(at, word)| self.text(&format!("{name}[{at}]"), word, 1);
                let names: Vec<_> = words.iter().enumerate().map(word).collect();
                self.code += &format!("    char *words[] = {{{}, 0}};\n", names.join(", "));
                self.types.push("int".into());
                self.values.push(words.len().to_string());
                ("char **".into(), "words".into())
            }
            Argument::Value(table) => {
                let ty = self.struct_type(table.element_bytes, &table.columns);
                self.passes_struct = true;
                (ty.clone(), format!("*({ty} *){}", self.table(name, &table)))
            }
            Argument::Callback => ("void *".into(), "(void *)replay_callback".into()),
            // `call` fills in a shared one, once its array is there.
            Argument::Null | Argument::Shared { .. } => ("void *".into(), "0".into()),
        };
        self.types.push(ty);
        self.values.push(value);
    }

    /// A struct that is passed as one of this size and these fields is: each eight bytes of a small one go
    /// in a register for floats if they hold nothing else.
    fn struct_type(&mut self, bytes: u64, columns: &[Column]) -> String {
        let mut members = String::new();
        if bytes <= 16 {
            for start in (0..bytes).step_by(8) {
                let length = (bytes - start).min(8);
                let mut own = columns.iter().filter(|it| it.offset / 8 == start / 8).peekable();
                let is_float =
                    own.peek().is_some() && own.all(|it| matches!(it.ty, ValueType::Float(_)));
                members += &if is_float {
                    format!("float at{start}[{}]; ", length / 4)
                } else {
                    format!("char at{start}[{length}]; ")
                };
            }
        } else {
            members = format!("char bytes[{bytes}]; ");
        }
        let name = format!("struct replay_struct{}", self.structs.len() + 1);
        self.structs.push(format!("{name} {{ {members}}};\n"));
        name
    }

    /// Makes the objects that the arguments' pointers lead to. `buffers` names those that there are so far.
    fn link(&mut self, nested: &Nested, mut buffers: BTreeMap<i64, String>) {
        for (&number, object) in &nested.objects {
            if let Some(table) = &object.table {
                buffers.insert(number, self.table(&object.name, table));
            }
        }
        for pointer in &nested.pointers {
            let value = match pointer.to {
                Pointee::Null => continue,
                Pointee::Callback => "(void *)replay_callback".into(),
                Pointee::Own(object) => buffers[&object].clone(),
                Pointee::Shared(object, bytes) => format!("{} + {bytes}", buffers[&object]),
            };
            let holder = &buffers[&pointer.holder];
            let offset = pointer.offset;
            self.code += &format!(
                "    __builtin_memcpy({holder} + {offset}, &(void *){{{value}}}, sizeof(void *));\n"
            );
        }
    }

    fn table(&mut self, name: &str, table: &Table) -> String {
        let length = if table.is_sized { table.length } else { table.length.max(1) };
        let buffer = self.allocate(name, length, table.element_bytes);
        for column in &table.columns {
            let start = match column.offset {
                0 => buffer.clone(),
                offset => format!("{buffer} + {offset}"),
            };
            self.fill(column.ty, &start, table.element_bytes, &column.cells);
        }
        buffer
    }

    fn text(&mut self, name: &str, bytes: &Cells<u8>, terminators: u64) -> String {
        let buffer = self.allocate(name, bytes.len() + terminators, 1);
        self.fill(ValueType::Int(IntType::BYTE), &buffer, 1, &bytes.map(i128::from));
        buffer
    }

    /// The buffer is static, so that a leak checker has nothing to say about it.
    fn allocate(&mut self, name: &str, count: u64, bytes: u64) -> String {
        self.buffers += 1;
        let buffer = format!("input{}", self.buffers);
        self.code += &format!("    static char *volatile {buffer}; {}", comment(name));
        self.code += &format!("    {buffer} = replay_allocate({count}, {bytes});\n");
        buffer
    }

    fn fill(&mut self, ty: ValueType, start: &str, stride: u64, cells: &Cells) {
        for block in cells.blocks().iter().filter(|block| block.pattern != [0]) {
            let values = listed(block.pattern.iter().map(|&word| constant(ty, word)));
            let name = type_name(Some(ty));
            let first = block.start;
            let end = block.end;
            self.code +=
                &format!("    FILL({name}, {start}, {stride}, {first}, {end}, {values});\n");
        }
    }
}
