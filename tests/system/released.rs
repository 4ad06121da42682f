//! What was written against version 0.1.0 still works. `resume.rs` has its batch files.

use crate::sandbox::Sandbox;
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;

const RELEASED_SCHEMA: &str = include_str!("data/report.schema.json");
const TODAYS_SCHEMA: &str = include_str!("../../schema/report.schema.json");

/// A target of each verdict, and an input of each form.
const PROGRAM: &str = r#"
int getchar(void), __VERIFIER_nondet_int(void);
void reach_error(void);
int cycle(const int *cells) {
    for (int i = 0; i < 2000; i++) if (cells[i] != i % 2) return 0;
    reach_error();
}
int main(void) {
    if (getchar() == 'a') reach_error();
}
int others(void) {
    int n = __VERIFIER_nondet_int(), sum = 0;
    while (sum < n && n < 1000) sum += 4;
    if (sum == 8) reach_error();
    if (sum == 15) reach_error();
    if (n == 3000) { __asm__("cpuid" : : : "memory"); reach_error(); }
}
"#;

#[test]
fn the_schema_keeps_each_released_field_where_it_was() {
    let fields = |schema: &str| {
        let mut found = BTreeSet::new();
        add_fields(&serde_json::from_str(schema).unwrap(), "", &mut found);
        found
    };
    let (released, todays) = (fields(RELEASED_SCHEMA), fields(TODAYS_SCHEMA));
    assert!(released.len() > 50, "{released:?}");
    assert_eq!(Vec::from_iter(released.difference(&todays)), Vec::<&String>::new());
}

#[test]
fn reports_have_each_released_field() {
    let sandbox = Sandbox::with_program(PROGRAM);
    let mut keys = BTreeSet::new();
    for command in [
        "check program.c",
        "check program.c --entry cycle",
        "check program.c --entry others --timeout 5",
        "cover program.c",
    ] {
        let run = sandbox.run(&format!("{command} --format json"));
        add_keys(&serde_json::from_str(&run.output).unwrap(), &mut keys);
    }
    let mut released = BTreeSet::new();
    add_fields(&serde_json::from_str(RELEASED_SCHEMA).unwrap(), "", &mut released);
    released.retain(|path| !keys.contains(path.rsplit('/').next().unwrap()));
    assert!(released.is_empty(), "{released:?}");
}

/// `scripts/test` builds and runs the example. To change it, first keep this one as a test of its own.
#[test]
fn the_example_of_the_library_is_the_released_one() {
    let digest = Sha256::digest(include_bytes!("../../examples/steer.rs"));
    let digits: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(digits, "a8f3a28c5df00d0e39a3b759dd518252779001c31d0dc968b9a84d04596125b6");
}

/// The path of each field that a schema describes.
fn add_fields(schema: &Value, path: &str, found: &mut BTreeSet<String>) {
    for (key, inner) in schema.as_object().into_iter().flatten() {
        let inner_path = format!("{path}/{key}");
        add_fields(inner, &inner_path, found);
        if path.ends_with("/properties") {
            found.insert(inner_path);
        }
    }
}

fn add_keys(value: &Value, found: &mut BTreeSet<String>) {
    for (key, inner) in value.as_object().into_iter().flatten() {
        found.insert(key.clone());
        add_keys(inner, found);
    }
    for item in value.as_array().into_iter().flatten() {
        add_keys(item, found);
    }
}
