//! A reply that is accepted reads the same once it is printed again.
#![no_main]

use farreach_fuzz::reply::{Expression, parse, values};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(expressions) = parse(text) else { return assert_eq!(values(text), None) };
    let printed = print(&expressions);
    assert_eq!(values(&printed), values(text));
    assert_eq!(parse(&printed), Some(expressions));
});

fn print(expressions: &[Expression]) -> String {
    let print_one = |expression: &Expression| match expression {
        Expression::Word(word) => (*word).to_owned(),
        Expression::List(parts) => format!("({})", print(parts)),
    };
    expressions.iter().map(print_one).collect::<Vec<_>>().join(" ")
}
