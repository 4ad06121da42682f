//! A Test-Comp test case that is accepted reads the same once it is printed again.
//! A fuzzer's raw seeds have no syntax, so they have no reader.
#![no_main]

use farreach_fuzz::test_case::{Number, values};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(Some(read)) = values(text) else { return };
    let printed = print(&read);
    assert_eq!(print(&values(&printed).unwrap().unwrap()), printed);
});

fn print(numbers: &[Number]) -> String {
    let element = |number: &Number| match number {
        Number::Integer(value) => format!("<input>{value}</input>"),
        Number::Real(value) => format!("<input>{value:?}</input>"),
    };
    format!("<testcase>{}</testcase>", numbers.iter().map(element).collect::<String>())
}
