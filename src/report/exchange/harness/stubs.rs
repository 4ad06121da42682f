//! Definitions of the functions that the program leaves out.

use super::spelling::{declaration, integer, listed};
use crate::report::surroundings::own_calls;
use analysis::Witness;
use base::numbers::IntType;
use module::{Module, SourceId, SourceKind, Stub, StubBehaviour, ValueType};

const SUPPLY: &str = r"
/* Fills `bytes` bytes with the next values. The replay ends where they do. */
static void replay_take(void *to, replay_size bytes) {
    static const struct replay_run *run = replay_runs;
    static unsigned long long used;
    for (replay_size filled = 0; filled < bytes;) {
        if (run->count == 0) exit(0);
        const struct replay_value *value = &run->pattern[used % run->period];
        for (unsigned byte = 0; byte < value->bytes && filled < bytes; byte++)
            ((unsigned char *)to)[filled++] = value->bits >> (byte < 8 ? 8 * byte : 63);
        if (++used == run->count) run++, used = 0;
    }
}
";

pub fn definitions(module: &Module, witness: &Witness) -> String {
    let stubs = &module.interface.stubs;
    let bodies: Vec<_> = (0..stubs.len()).filter_map(|stub| definition(module, stub)).collect();
    let takes = bodies.iter().any(|body| body.contains("replay_take("));
    let supply = takes.then(|| values(module, witness) + SUPPLY);
    supply.into_iter().chain(bodies).collect::<Vec<_>>().join("\n")
}

fn values(module: &Module, witness: &Witness) -> String {
    let mut table = String::from(
        "/* What the functions below return and write, in order: each value with its size. */\n\
         struct replay_value { long long bits; unsigned bytes; };\n\
         static const struct replay_run {\n    \
             unsigned long long count, period;\n    \
             const struct replay_value *pattern;\n\
         } replay_runs[] = {\n",
    );
    let value = |&(source, word): &(SourceId, i64)| {
        format!("{{{}, {}}}", integer(word.into()), module[source].ty.bytes())
    };
    for block in own_calls(module, witness).blocks() {
        let count = block.len();
        let period = block.pattern.len();
        let pattern = listed(block.pattern.iter().map(value));
        table +=
            &format!("    {{{count}, {period}, (const struct replay_value[]){{{pattern}}}}},\n");
    }
    table + "    {0, 0, 0},\n};\n"
}

fn definition(module: &Module, index: usize) -> Option<String> {
    let stub = &module.interface.stubs[index];
    if module.interface.absent.contains(&stub.name) {
        return None;
    }
    let mut parameters = stub.parameters.clone();
    let mut result = Returned::Void;
    let (is_weak, body) = match &stub.behaviour {
        StubBehaviour::Input { writes } => {
            result = Returned::Value(stub.declared_result.or(stub.result));
            (false, input_body(module, index, writes))
        }
        StubBehaviour::Symbolic => {
            let size = IntType::unsigned(8 * module.interface.pointer_bytes as u8);
            parameters = vec![None, Some(ValueType::Int(size))];
            (false, "    replay_take(p0, p1);\n".into())
        }
        StubBehaviour::Library
        | StubBehaviour::Scanning
        | StubBehaviour::Callback
        | StubBehaviour::Allocator => return None,
        StubBehaviour::Assume => (true, "    if (!p0) exit(0);\n".into()),
        StubBehaviour::Assert => (true, "    if (!p0) __builtin_abort();\n".into()),
        StubBehaviour::Error => (true, "    __builtin_abort();\n".into()),
        StubBehaviour::Exit => (true, "    exit(0);\n".into()),
        StubBehaviour::Nothing => (true, String::new()),
        StubBehaviour::Identity => {
            result = Returned::Value(stub.result);
            (true, "    return p0;\n".into())
        }
        StubBehaviour::Range => {
            result = Returned::Value(stub.result);
            (
                false,
                format!("    if (p0 + 1LL == p1) return p0;\n{}", input_body(module, index, &[])),
            )
        }
    };
    let weak = if is_weak { "__attribute__((weak)) " } else { "" };
    let head = |name: &str| signature(name, result, &parameters);
    if module.interface.entry_is_static {
        // The included program has declared the name, with types that are not known here.
        let head = head(&format!("replay_{}", stub.name));
        return Some(format!("{weak}{head} __asm__(\"{}\");\n{head} {{\n{body}}}\n", stub.name));
    }
    Some(format!("{weak}{} {{\n{body}}}\n", head(&stub.name)))
}

fn input_body(module: &Module, index: usize, writes: &[usize]) -> String {
    let Stub { result, .. } = module.interface.stubs[index];
    // Each call has its own sources, in the order of the written parameters.
    let units = module.sources.iter().filter_map(|source| match source.kind {
        SourceKind::Count { stub, unit } if stub == index => Some(unit),
        _ => None,
    });
    let mut body = String::new();
    for (place, unit) in writes.iter().zip(units) {
        body += &format!(
            "    unsigned count{place};\n    \
             replay_take(&count{place}, sizeof count{place});\n    \
             replay_take(p{place}, (replay_size)count{place} * {unit});\n"
        );
    }
    match result {
        None => body + "    return 0;\n",
        Some(_) => format!(
            "{body}    {};\n    replay_take(&result, sizeof result);\n    return result;\n",
            declaration(result, "result")
        ),
    }
}

#[derive(Clone, Copy)]
enum Returned {
    Void,
    Value(Option<ValueType>),
}

/// A type of `None` is a pointer.
fn signature(name: &str, result: Returned, parameters: &[Option<ValueType>]) -> String {
    let named = parameters.iter().enumerate().map(|(at, &ty)| declaration(ty, &format!("p{at}")));
    let list = if parameters.is_empty() { "void".into() } else { listed(named) };
    let call = format!("{name}({list})");
    match result {
        Returned::Void => format!("void {call}"),
        Returned::Value(ty) => declaration(ty, &call),
    }
}
