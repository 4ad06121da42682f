//! What users of a fuzzer bring and expect: seeds, dictionaries, small inputs, and work beside it.

use crate::folder::Folder;

/// The first branch needs a solver. The second has a hash of a word, and two more behind it.
const GUARDED: &str = "\
void *memcpy(void *, const void *, unsigned long);
void abort(void);
int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {
    unsigned long word, hash = 0;
    if (size < 8) return 0;
    memcpy(&word, data, 8);
    if (word * 3 + 1 == 0x1234567890ABCDEF) DEEP;
    for (unsigned long at = 0; at < size; at++) hash = (hash ^ hash >> 29) * 1099511628211 + data[at];
    if (hash == HASH) { if (size > 12) DEEP; }
    return 0;
}";

fn guarded(deep: &str) -> Folder {
    let step = |hash: u64, byte| {
        (hash ^ hash >> 29).wrapping_mul(1_099_511_628_211).wrapping_add(u64::from(byte))
    };
    let hash = format!("{}u", "open\nsesame!!".bytes().fold(0, step));
    Folder::with(&GUARDED.replace("DEEP", deep).replace("HASH", &hash))
}

#[test]
fn a_dictionary_gives_its_words_and_a_bad_one_is_refused() {
    let folder = guarded("reach_error()");
    folder.write("words", "\u{feff}# A comment\r\n\r\nkey=\"open\\x0Asesame!!\"\r\n");
    folder.farreach(
        "check program.c --only program.c:10 --engine mutation --dict words --corpus out",
        10,
    );
    assert_eq!(folder.contents("out"), [b"open\nsesame!!"]);
    folder.write("words", "\"fine\"\nbare\n");
    assert!(folder.farreach("check program.c --dict words", 2).errors.contains("words:2: a word"));
}

#[test]
fn what_stays_open_is_listed_by_what_lies_behind_it() {
    let report = guarded("return 1").json("cover program.c --engine mutation --effort 1", 0);
    let blockers = report["coverage"]["blockers"].as_array().unwrap();
    assert_eq!(
        (blockers.len(), &blockers[0]["line"], &blockers[0]["behind"]),
        (1, &10.into(), &3.into())
    );
    assert!(blockers[0]["description"].as_str().unwrap().contains("hash == "));
}

#[test]
fn a_finding_is_short_and_printable() {
    let folder = Folder::with(
        "int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {
            for (unsigned long at = 0; at + 3 < size; at++)
                if (data[at] == '<' && data[at + 3] == '>' && data[at + 1] != data[at + 2]) reach_error();
            return 0;
        }",
    );
    folder.write("seeds/near", [&[0x80; 300][..], b"<\x01\x01>", &[0xFE; 200]].concat());
    folder.farreach("check program.c --engine mutation --seeds seeds --corpus out", 10);
    let input = &folder.contents("out")[0];
    assert!(input.len() == 4 && input.iter().all(|byte| (b' '..=b'~').contains(byte)), "{input:?}");
}

#[test]
fn a_seed_that_crashes_hangs_or_eats_memory_is_reported_and_costs_its_run_alone() {
    let folder = Folder::with(
        "void *malloc(unsigned long), *memset(void *, int, unsigned long);
        int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {
            if (size == 1) return data[1];
            while (size == 2) {}
            while (size == 3) memset(malloc(1 << 26), 1, 1 << 26);
            if (size == 4) reach_error();
            return 0;
        }",
    );
    for seed in ["a", "bb", "ccc", "dddd"] {
        folder.write(&format!("seeds/{seed}"), seed);
    }
    let run = folder.farreach("check program.c --engine mutation --jobs 1 --seeds seeds", 10);
    for warning in
        ["/a ends at line 4: out-of-bounds", "/bb runs too long", "/ccc uses too much memory"]
    {
        assert!(run.errors.contains(warning), "{run:#?}");
    }
    assert!(run.output.contains("dddd"));
}

/// The fuzzer has no feedback from comparisons, so its crash shows that it took up Farreach's input.
#[test]
fn libfuzzer_picks_up_an_input_and_its_own_are_read_meanwhile() {
    let folder = guarded("abort()");
    folder.write("corpus/first", "x");
    folder.write("later", "open\nsesame!!");
    folder.write("fuzzed.c", folder.read("program.c"));
    folder.write("program.c", folder.read("program.c").replace("abort()", "return 1"));
    let run = folder.shell(
        "clang -w -fsanitize=fuzzer fuzzed.c -o fuzzer || exit
        ./fuzzer corpus -use_cmp=0 -max_total_time=60 2>log & fuzzer=$!
        until grep -q INITED log; do sleep 0.1; done
        sleep 1 # It takes only files that are newer, by whole seconds.
        \"$FARREACH\" cover program.c --engine mutation --seeds corpus --follow --format json >report & ours=$!
        wait $fuzzer; cp later corpus; sleep 1.5; kill $ours; wait $ours; ls crash-*",
    );
    assert_eq!(run.code, Some(0), "{run:#?}");
    let report: serde_json::Value = serde_json::from_str(&folder.read("report")).unwrap();
    let mut targets = report["targets"].as_array().unwrap().iter();
    assert!(targets.any(|it| it["line"] == 10
        && it["decided_by"] == "seed"
        && it["description"].as_str().unwrap().contains("size > 12")));
}

#[test]
fn afl_imports_the_inputs_that_are_written_beside_its_own() {
    let folder = guarded("return 1");
    folder.write("in/first", "12345678");
    let run = folder.shell(
        "export AFL_SKIP_CPUFREQ=1 AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_NO_AFFINITY=1 AFL_NO_UI=1
        afl-clang-fast -O0 -w -fsanitize=fuzzer program.c -o fuzzer >log 2>&1 || exit
        afl-fuzz -i in -o out -M main -E 200 -- ./fuzzer >log 2>&1 || { cat log; exit 1; }
        \"$FARREACH\" cover program.c --engine mutation --seeds out --follow --timeout 1 >report
        AFL_IMPORT_FIRST=1 afl-fuzz -i - -o out -M main -E 400 -- ./fuzzer >log 2>&1
        ls out/main/queue",
    );
    assert!(run.output.contains("sync:farreach"), "{run:#?}");
    assert!(
        !run.errors.contains("error") && folder.read("report").contains("more than by the seeds"),
        "{run:#?}"
    );
}
