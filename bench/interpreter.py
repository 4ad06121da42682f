#!/usr/bin/env python3
"""Compares a compiled run with native code at -O0, on loops that only a run decides."""

import argparse
import re
import statistics
import subprocess
import tempfile
from pathlib import Path

import measure

BODIES = {
    "hash": "hash = (hash ^ i) * 16777619u; hash ^= hash >> 13;",
    "branches": "if (hash & 1) hash = hash * 3 + i; else hash = hash / 2 + 7;",
    "array": "table[i & 255] += hash; hash = hash * 31 + (table[hash >> 24] ^ i);",
    "calls": "hash = mix(hash, i);",
}
PROGRAM = """\
extern void reach_error(void);
static unsigned table[256];
static unsigned mix(unsigned hash, unsigned next) {{ return (hash * 33 ^ next) + (hash >> 7); }}

int main(void) {{
    unsigned hash = 2166136261u;
    for (unsigned i = 0; i < {iterations}u; i++) {{ {body} }}
    {ending}
}}
"""


def prepare(
    options: argparse.Namespace, stem: Path, body: str, iterations: int
) -> tuple[measure.Command, measure.Command]:
    """A native program that prints the hash, and a check of the same loop for that hash."""
    source = stem.with_suffix(".c")
    printing = '__builtin_printf("%u", hash);'
    source.write_text(PROGRAM.format(iterations=iterations, body=body, ending=printing))
    measure.output_of([measure.CLANG, "-O0", source, "-o", stem])
    target = f"if (hash == {measure.output_of([stem])}u) reach_error();"
    source.write_text(PROGRAM.format(iterations=iterations, body=body, ending=target))
    return [stem], measure.farreach(options, "check", source, "--engine", "mutation", "--jobs", "1")


def compiled_seconds(check: measure.Command) -> float | None:
    """The time of the one compiled run that confirms, as the log has it."""
    log = subprocess.run([*check, "-v"], capture_output=True, text=True).stderr
    found = re.search(r"a compiled run confirms .*seconds=(\S+)", log)
    return float(found[1]) if found else None


def row(options: argparse.Namespace, folder: Path, name: str) -> list[str]:
    long, check = prepare(options, folder / f"{name}_long", BODIES[name], options.iterations)
    short, _ = prepare(options, folder / f"{name}_short", BODIES[name], 1)
    runs = [seconds for _ in range(options.runs) if (seconds := compiled_seconds(check))]
    if not runs:
        return [name, "", "", "unsolved", ""]
    native, start, whole = measure.time_together([long, short, check], options.runs)
    # Starting a process is not the loop's work.
    native_seconds = native.seconds - start.seconds
    our_seconds = statistics.median(runs)
    rates = (
        f"{options.iterations / seconds / 1e6:,.0f}" for seconds in (native_seconds, our_seconds)
    )
    ratios = (measure.ratio(seconds, native_seconds) for seconds in (our_seconds, whole.seconds))
    return [name, *rates, *ratios]


def main() -> None:
    parser = measure.parser(__doc__, runs=3)
    parser.add_argument(
        "--iterations", type=measure.positive, default=50_000_000, help="of each loop"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure.print_table(
            "Million iterations a second",
            ["Loop", "Native at -O0", "Compiled run", "Its time", "The whole check's"],
            (row(options, Path(scratch), name) for name in BODIES),
        )


if __name__ == "__main__":
    main()
