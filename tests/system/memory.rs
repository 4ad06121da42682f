//! A run stays within its memory, and reports when that is not enough.

use crate::programs::FUZZED;
use crate::sandbox::Sandbox;

const CHECK: &str = "check program.c --format json --timeout 100";

#[test]
fn a_freed_buffer_is_not_kept_by_the_small_object_that_follows_it() {
    // Natively this holds one scratch buffer at a time. All of them together take about 600 MB.
    const PROGRAM: &str = "\
#include <assert.h>
#include <stdlib.h>
int main(void) {
    static char *results[ITEMS];
    for (int i = 0; i < ITEMS; i++) {
        char *scratch = calloc(BYTES, 1);
        if (!scratch) return 0;
        scratch[BYTES - 1] = 2;
        free(scratch);
        results[i] = malloc(1);
        if (!results[i]) return 0;
        *results[i] = 2;
    }
    assert(*results[ITEMS - 1] == 1);
}
";
    for sizes in ["-DITEMS=150 -DBYTES=4000000", "-DITEMS=10000 -DBYTES=60000"] {
        let check = format!("{CHECK} {sizes} --engine mutation --jobs 1 --memory 400");
        Sandbox::with_program(PROGRAM).run(&check).report(10);
    }
}

#[test]
fn a_circuit_too_large_for_the_address_space_gives_a_report() {
    let sandbox = Sandbox::with_program(
        "void reach_error(void);
void f(unsigned long x, unsigned long y) {
    for (int i = 0; i < 40; i++) { x = x * y + (x >> 7); y = y * x ^ (y >> 5); }
    if (x == 0x123456789abcdef && y == 0x1234567) reach_error();
}
",
    );
    let check = format!("{CHECK} --engine unrolling");
    sandbox.run_in_address_space(&check, 800_000).assert_unknown("memory");
}

#[test]
fn seeds_beyond_the_memory_limit_are_left_out() {
    let sandbox = Sandbox::with_program(FUZZED);
    sandbox.write("seeds/small", "x");
    for number in 0..100 {
        let seed = std::fs::File::create(sandbox.path(&format!("seeds/large-{number}")));
        seed.unwrap().set_len(15 << 20).unwrap();
    }
    let run = sandbox.run(&format!("{CHECK} --seeds seeds --corpus seeds --memory 400"));
    run.report(10);
    assert!(run.errors.contains("leaves out 94 of them"), "{run:#?}");
}

/// `batch` spells the default out for its checks.
#[test]
fn there_is_a_limit_by_default_that_the_machine_can_keep() {
    let sandbox = Sandbox::with_program(FUZZED).faulty_clang("records-its-caller");
    sandbox.run("batch program.c").report(10);
    let caller = sandbox.read("caller");
    let limit = caller.split('\0').find_map(|word| word.strip_prefix("--memory="));
    let mebibytes: u64 = limit.unwrap().parse().unwrap();
    let machine = std::fs::read_to_string("/proc/meminfo").unwrap();
    let kibibytes: u64 = machine.split_whitespace().nth(1).unwrap().parse().unwrap();
    assert!((100..kibibytes >> 10).contains(&mebibytes), "{mebibytes}");
}
