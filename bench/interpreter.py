#!/usr/bin/env python3
"""Compares the interpreter's speed with native code at -O0, on loops that only a run decides."""

import argparse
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
    return [stem], measure.farreach(options, "check", source, "--engine", "auto")


def row(options: argparse.Namespace, folder: Path, name: str) -> list[str]:
    long = prepare(options, folder / f"{name}_long", BODIES[name], options.iterations)
    short = prepare(options, folder / f"{name}_short", BODIES[name], 1)
    if measure.first_target(long[1]).get("confirmed_by") != "run":
        return [name, "", "", "unsolved"]
    native, ours, native_start, our_start = measure.time_together([*long, *short], options.runs)
    # Starting a process, and reading the program, are not the interpreter's work.
    native_seconds = native.seconds - native_start.seconds
    our_seconds = ours.seconds - our_start.seconds
    rates = (
        f"{options.iterations / seconds / 1e6:,.1f}" for seconds in (native_seconds, our_seconds)
    )
    return [name, *rates, measure.ratio(our_seconds, native_seconds, ours.verdict == "reachable")]


def main() -> None:
    parser = measure.parser(__doc__, runs=3)
    parser.add_argument(
        "--iterations", type=measure.positive, default=10_000_000, help="of each loop"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure.print_table(
            "Million iterations a second",
            ["Loop", "Native at -O0", "Farreach", "Slowdown"],
            (row(options, Path(scratch), name) for name in BODIES),
        )


if __name__ == "__main__":
    main()
