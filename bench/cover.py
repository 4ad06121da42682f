#!/usr/bin/env python3
"""Counts the branches that `farreach cover` and libFuzzer take in the same time, as gcov does."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import measure

# Each harness, with the file whose branches count.
LIBRARIES = {
    measure.ROOT / "tests/harnesses/json_tokens.c": "jsmn.h",
    measure.ROOT / "tests/harnesses/c_tokens.c": "stb_c_lexer.h",
}


def fuzz(harness: Path, folder: Path, seconds: int) -> list[Path]:
    corpus = folder / "libfuzzer"
    corpus.mkdir()
    measure.output_of([measure.CLANG, "-O2", "-fsanitize=fuzzer", harness, "-o", "fuzzer"], folder)
    # A crash ends the fuzzer, and its input joins the corpus.
    flags = [f"-max_total_time={seconds}", "-seed=1", f"-artifact_prefix={corpus}/"]
    measure.start_silently([folder / "fuzzer", *flags, corpus]).wait()
    return sorted(corpus.iterdir())


def cover(options: argparse.Namespace, harness: Path, corpus: Path, *more: str) -> list[Path]:
    limit = ["--timeout", str(options.seconds)]
    measure.output_of([options.tool, "cover", harness, *limit, "--corpus", corpus, *more])
    return sorted(corpus.glob("*"))


def branches(folder: Path, inputs: list[Path], counted: str) -> tuple[int, int]:
    """How many branches of the file `counted` the inputs take, and how many it has."""
    (folder / "harness.gcda").unlink(missing_ok=True)
    for test in inputs:
        subprocess.run([folder / "replay"], input=test.read_bytes(), capture_output=True)
    gcov = ["gcov", "--branch-probabilities", "--json-format", "--stdout", "harness.o"]
    counts = [
        branch["count"]
        for file in json.loads(measure.output_of(gcov, folder))["files"]
        if Path(file["file"]).name == counted
        for line in file["lines"]
        for branch in line["branches"]
    ]
    return sum(count > 0 for count in counts), len(counts)


def row(options: argparse.Namespace, harness: Path, counted: str) -> list[object]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        measure.output_of(["gcc", "-O0", "--coverage", "-c", harness, "-o", "harness.o"], folder)
        driver = measure.ROOT / "bench/replay.c"
        measure.output_of(["gcc", driver, "harness.o", "-lgcov", "-o", "replay"], folder)
        fuzzed = fuzz(harness, folder, options.seconds)
        ours = cover(options, harness, folder / "alone")
        seeded = cover(options, harness, folder / "seeded", "--seeds", str(folder / "libfuzzer"))
        by_fuzzer, total = branches(folder, fuzzed, counted)
        by_us, _ = branches(folder, ours, counted)
        by_both, _ = branches(folder, fuzzed + seeded, counted)
    return [
        f"`{counted}`",
        total,
        f"{by_fuzzer} ({len(fuzzed)} inputs)",
        f"{by_us} ({len(ours)} inputs)",
        measure.ratio(by_us, by_fuzzer),
        f"{by_both} (+{by_both - by_fuzzer})",
    ]


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("--seconds", type=measure.positive, default=60, help="for each tool")
    parser.add_argument(
        "harnesses", type=Path, nargs="*", help="other harnesses, whose own branches count"
    )
    options = parser.parse_args()
    harnesses = {harness.resolve(): harness.name for harness in options.harnesses} or LIBRARIES
    measure.print_table(
        f"Branches taken in {options.seconds} s",
        ["File", "Branches", "libFuzzer", "Farreach", "Ratio", "Farreach seeded by libFuzzer"],
        (row(options, harness, counted) for harness, counted in harnesses.items()),
    )


if __name__ == "__main__":
    main()
