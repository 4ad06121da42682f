//! Generated structs and unions have the sizes, alignments and offsets that Clang gives them.
//!
//! For a long run, set `FARREACH_LAYOUT_SEEDS` to the number of files for each machine.

use crate::project::{Project, reaching_if};
use fastrand::Rng;
use std::fmt::Write;

const RECORDS: usize = 40;
const MACHINES: [&str; 9] = [
    "x86_64-linux-gnu",
    "i686-linux-gnu",
    "arm-none-eabi",
    "thumbv7em-none-eabihf",
    "arm-linux-gnueabihf",
    "aarch64-linux-gnu",
    "aarch64-none-elf",
    "riscv32-unknown-elf",
    "riscv64-unknown-linux-gnu",
];
const TYPES: &str = "enum plain { A }; enum __attribute__((packed)) small { B = 200 };
enum wide { C = 1LL << 40 };
typedef char v2 __attribute__((vector_size(2))); typedef short v8 __attribute__((vector_size(8)));
typedef float v16 __attribute__((vector_size(16))); typedef int v32 __attribute__((vector_size(32)));
typedef double v64 __attribute__((vector_size(64)));
typedef int loose __attribute__((aligned(1))); typedef long long strict __attribute__((aligned(8)));
";
/// With the bits that each has on every machine.
const INTEGERS: [(&str, u64); 9] = [
    ("_Bool", 1),
    ("char", 8),
    ("unsigned short", 16),
    ("int", 32),
    ("unsigned long", 32),
    ("long long", 64),
    ("enum plain", 8),
    ("enum small", 8),
    ("enum wide", 64),
];
const OTHERS: &str = "float,double,long double,void *,_Complex float,_Complex double,\
    _Complex long double,_Atomic long long,_Atomic short,v2,v8,v16,v32,v64,loose,strict";

enum Member {
    Whole,
    BitField,
    Unnamed,
}

struct Record {
    /// Such as `struct r3`.
    name: String,
    definition: String,
    members: Vec<Member>,
}

fn attributes(random: &mut Rng) -> String {
    match random.u32(0..16) {
        0 | 1 => " __attribute__((packed))".into(),
        2 | 3 => format!(" __attribute__((aligned({})))", 1 << random.u32(0..6)),
        4 => format!(" __attribute__((packed, aligned({})))", 1 << random.u32(0..4)),
        5 if random.bool() => " __attribute__((aligned))".into(),
        _ => String::new(),
    }
}

fn member(random: &mut Rng, name: &str, earlier: &[Record]) -> (String, Member) {
    let (integer, bits) = random.choice(INTEGERS).unwrap();
    let others: Vec<_> = OTHERS.split(',').collect();
    let ty = match random.u32(0..12) {
        0..4 => return (format!("{integer} {name} : {}", random.u64(1..=bits)), Member::BitField),
        4 => return (format!("{integer} : {}", random.u64(1..=bits)), Member::Unnamed),
        5 => return (format!("{integer} : 0"), Member::Unnamed),
        // Only the first records are nested, which keeps all of them small.
        6 if !earlier.is_empty() => &earlier[random.usize(..earlier.len().min(8))].name,
        7 | 8 => random.choice(others).unwrap(),
        _ => integer,
    };
    let length = if random.u32(0..6) == 0 { format!("[{}]", random.u32(0..4)) } else { "".into() };
    (format!("{ty} {name}{length}"), Member::Whole)
}

fn record(random: &mut Rng, earlier: &[Record]) -> Record {
    let is_union = random.u32(0..5) == 0;
    let name = format!("{} r{}", if is_union { "union" } else { "struct" }, earlier.len());
    let (mut body, mut members) = (String::new(), Vec::new());
    for place in 0..random.usize(1..8) {
        let (declaration, member) = member(random, &format!("m{place}"), earlier);
        write!(body, " {declaration}{};", attributes(random)).unwrap();
        members.push(member);
    }
    if !is_union && earlier.len() >= 8 && matches!(members[0], Member::Whole) && random.bool() {
        write!(body, " {} m{}[];", random.choice(INTEGERS).unwrap().0, members.len()).unwrap();
        members.push(Member::Whole);
    }
    let mut definition = format!("{name} {{{body} }}{};", attributes(random));
    if random.u32(0..4) == 0 {
        let limit = 1 << random.u32(0..5);
        definition = format!("#pragma pack({limit})\n{definition}\n#pragma pack()");
    }
    Record { name, definition, members }
}

/// A statement that reaches a target unless Farreach has the layout that Clang's `dump` shows.
fn comparison(record: &Record, dump: &str) -> String {
    let Record { name, members, .. } = record;
    let (_, layout) = dump.split_once(&format!("Type: {name}\n")).expect(name);
    let numbers = |label: &str| -> Vec<u64> {
        let line = layout.split_once(label).unwrap().1.lines().next().unwrap();
        line.split(|letter: char| !letter.is_ascii_digit()).flat_map(str::parse).collect()
    };
    let (size, align) = (numbers(" Size:")[0] / 8, numbers(" Alignment:")[0] / 8);
    let mut variables = String::new();
    let mut differs = format!("sizeof({name}) != {size} || _Alignof({name}) != {align}");
    let offsets = numbers("FieldOffsets:");
    assert_eq!(offsets.len(), members.len());
    for (place, (member, bit)) in members.iter().zip(offsets).enumerate() {
        let (byte, mask) = (bit / 8, 1 << (bit % 8));
        match member {
            Member::Whole => {
                differs += &format!(" || __builtin_offsetof({name}, m{place}) != {byte}")
            }
            Member::BitField => {
                variables += &format!("static {name} v{place}; v{place}.m{place} = 1; ");
                differs += &format!(" || ((unsigned char *)&v{place})[{byte}] != {mask}");
            }
            Member::Unnamed => {}
        }
    }
    format!("{{ {variables}if ({differs}) reach_error(); }}\n")
}

fn compare(machine: &str, seed: u64) {
    let mut random = Rng::with_seed(seed);
    let mut records = Vec::new();
    let (mut types, mut uses) = (TYPES.to_owned(), String::new());
    for place in 0..RECORDS {
        let record = record(&mut random, &records);
        writeln!(types, "{}", record.definition).unwrap();
        writeln!(uses, "char size{place}[sizeof({})];", record.name).unwrap();
        records.push(record);
    }
    let enums = if random.bool() { "-fshort-enums" } else { "-fno-short-enums" };
    let flags = format!("--target={machine} {enums}");
    let project = Project::new().with("types.c", &format!("{types}{uses}"));
    let dump = project
        .clang(&format!("{flags} -w -fsyntax-only -Xclang -fdump-record-layouts-simple types.c"));
    let body: String = records.iter().map(|record| comparison(record, &dump)).collect();
    let source = format!("{types}void reach_error(void);\nint main(void) {{\n{body}}}\n");
    let run = project.with("a.c", &source).check(&format!("a.c --assume clang -- {flags}"));
    let targets = run.targets();
    assert_eq!(targets.len(), RECORDS, "{run:#?}");
    for (target, record) in targets.iter().zip(&records) {
        let case = format!("{flags}, seed {seed}:\n{}\n{target}", record.definition);
        assert_eq!(target["verdict"], "unreachable", "{case}\n{}", comparison(record, &dump));
    }
}

#[test]
fn generated_records_have_clangs_layout() {
    let seeds = std::env::var("FARREACH_LAYOUT_SEEDS").map_or(1, |count| count.parse().unwrap());
    for round in 0..seeds {
        for (place, machine) in MACHINES.iter().enumerate() {
            compare(machine, (round * MACHINES.len() + place) as u64);
        }
    }
}

#[test]
fn an_alignment_of_one_moves_a_bit_field_to_the_next_byte() {
    let flags = "struct flags { char a : 3; char b : 3 __attribute__((aligned(1))); };";
    let source = format!("{flags}\n{}", reaching_if("sizeof(struct flags) == 2"));
    Project::of(&source, "cc").check_all().is("reachable");
}

#[test]
fn a_vector_is_aligned_to_its_size_on_risc_v() {
    let types = "struct s { char c; int v __attribute__((vector_size(32))); };";
    let source = format!("{types}\n{}", reaching_if("sizeof(struct s) == 64"));
    Project::of(&source, "clang --target=riscv64-unknown-elf").check_all().is("reachable");
}

#[test]
fn a_member_that_the_compilers_place_differently_is_unknown() {
    // Each takes 12 bytes in GCC.
    for members in [
        "char c; int b : 20 __attribute__((aligned(2))); char d[3];",
        "char c; short v __attribute__((vector_size(8)));",
    ] {
        let source =
            format!("struct s {{ {members} }};\n{}", reaching_if("sizeof(struct s) == 12"));
        let project = Project::of(&source, "i686-linux-gnu-gcc");
        project.check_all().is_unknown_for("GCC and Clang place differently");
        project.check("-p build --assume clang").is("unreachable");
    }
}
