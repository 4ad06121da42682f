#!/usr/bin/env python3
"""Repeats the paper's table: building the condition, unfolding it, and solving each form."""

import argparse
import statistics
from collections.abc import Iterable
from typing import Any

import measure

# Each of the paper's benchmarks, with the program of ours that behaves as it does.
BENCHMARKS = {
    "Hello": "one_word",
    "HW": "two_words",
    "HWM": "four_words",
    "MatrIR": "matrix_rows",
    "WinDriver": "packets",
    "OneLoop": "one_loop",
    "TwoLoops": "two_loops",
}
FORMS = ["unfolded", "quantified"]


def median_milliseconds(seconds: Iterable[float]) -> str:
    return f"{statistics.median(seconds) * 1000:,.1f}"


def solving(timings: list[dict[str, Any]], form: str) -> str:
    answers = "/".join(sorted({timing[form]["answer"] for timing in timings}))
    return f"{median_milliseconds(timing[form]['seconds'] for timing in timings)} {answers}"


def first_answer(timing: dict[str, Any]) -> float:
    """The seconds from the flowgraph to an answer, were the two forms raced."""
    before = {"unfolded": timing["unfolding"], "quantified": 0.0}
    answered = [form for form in FORMS if timing[form]["answer"] != "unknown"]
    racing = (before[form] + timing[form]["seconds"] for form in answered)
    return float(timing["building"] + min(racing, default=float("inf")))


def row(options: argparse.Namespace, benchmark: str, name: str) -> list[str]:
    program = measure.PAPER / f"{name}.c"
    rules = ["--summaries", options.summaries]
    command = measure.farreach(options, "condition", program, "--solve", *rules)
    timings = [measure.first_target(command).get("timing", {}) for _ in range(options.runs)]
    if not all(timings):
        return [benchmark, f"`{name}`", "", "", "", "", "out of time"]
    [floor] = measure.time_together([measure.ast_dump(program)], options.runs)
    total = statistics.median(map(first_answer, timings))
    return [
        benchmark,
        f"`{name}`",
        median_milliseconds(timing["building"] for timing in timings),
        median_milliseconds(timing["unfolding"] for timing in timings),
        *(solving(timings, form) for form in FORMS),
        measure.ratio(total, floor.seconds, total < float("inf")),
    ]


def main() -> None:
    parser = measure.parser(__doc__, runs=3)
    parser.add_argument(
        "--summaries", choices=["light", "heavy", "full"], default="full", help="the rules"
    )
    parser.set_defaults(timeout=5)
    options = parser.parse_args()
    steps = ["Building", "Unfolding", "Solving unfolded", "Solving quantified"]
    measure.print_table(
        "The paper's benchmarks, in milliseconds",
        ["In the paper", "Program", *steps, "First answer ÷ Clang's AST dump"],
        (row(options, benchmark, name) for benchmark, name in BENCHMARKS.items()),
    )


if __name__ == "__main__":
    main()
