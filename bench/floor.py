#!/usr/bin/env python3
"""Times each of the paper's programs against Clang's bare AST dump of the same file."""

import argparse

import measure

# The programs that the paper's own algorithm decides, with the options that they need.
BY_CONDITION = {
    "count_ones": [],
    "one_word": [],
    "one_loop": [],
    "two_loops": [],
    "nested_counter": ["--summaries", "heavy"],
}
HEADER = ["Program", "Verdict", "Clang (ms)", "Farreach (ms)", "Ratio", "Own memory (MB)"]


def row(options: argparse.Namespace, name: str, *more: str) -> list[str]:
    program = measure.PAPER / f"{name}.c"
    check = measure.farreach(options, "check", program, *more)
    floor, ours = measure.time_together([measure.ast_dump(program), check], options.runs)
    solved = ours.verdict == measure.stated(program, "expect")
    return [
        f"`{name}`",
        ours.verdict,
        floor.milliseconds,
        ours.milliseconds,
        measure.ratio(ours.seconds, floor.seconds, solved),
        measure.megabytes(measure.peak_memory(check).own),
    ]


def main() -> None:
    options = measure.parser(__doc__, runs=21).parse_args()
    names = sorted(program.stem for program in measure.PAPER.glob("*.c"))
    measure.print_table("`--engine auto`", HEADER, (row(options, name) for name in names))
    rows = (
        row(options, name, "--engine", "condition", *more) for name, more in BY_CONDITION.items()
    )
    measure.print_table("`--engine condition`", HEADER, rows)


if __name__ == "__main__":
    main()
