//! The one function that stands for each callback that the entry is given.

use super::spelling::{integer, listed};
use crate::report::surroundings::behaviour;
use analysis::Witness;
use module::{Module, StubBehaviour};

const CALLBACK: &str = r"
/* It is called at many types. */
__attribute__((unused)) static long long replay_callback(void) {
    static const struct replay_answer *next = replay_answers;
    if (next->kind == 0) return 0;
    const struct replay_answer *answer = next++;
    return answer->kind == 1 ? answer->value : (long long)(replay_size)__builtin_calloc(1, 1 << 20);
}
";

pub fn definition(module: &Module, witness: &Witness) -> String {
    let answer = |(source, value): (_, i64)| match behaviour(module, source)? {
        StubBehaviour::Callback => Some(format!("{{1, {}}}", integer(value.into()))),
        StubBehaviour::Allocator => Some(if value == 0 { "{2, 0}" } else { "{1, 0}" }.to_owned()),
        _ => None,
    };
    let answers = listed(witness.calls.iter().filter_map(answer).chain(["{0, 0}".into()]));
    format!(
        "/* What the callbacks return, in order: a number, or for the kind 2 a new block. */\n\
         static const struct replay_answer {{ int kind; long long value; }} replay_answers[] = {{{answers}}};\n{CALLBACK}"
    )
}
