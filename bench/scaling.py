#!/usr/bin/env python3
"""Measures how time and memory grow with the trip count and with the size of the program."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import measure
import shapes

TRIPS = [10**3, 10**6, 10**9]

Shape = Callable[[int], str]


def time_sizes(
    options: argparse.Namespace, folder: Path, shape: Shape, sizes: list[int]
) -> tuple[list[measure.Command], list[measure.Timing], bool]:
    """The commands, their times, and whether each gave the expected verdict."""
    programs = [folder / f"{shape.__name__}_{size}.c" for size in sizes]
    for program, size in zip(programs, sizes, strict=True):
        program.write_text(shape(size))
    commands = [measure.farreach(options, "check", program) for program in programs]
    timings = measure.time_together(commands, options.runs)
    expected = measure.stated(programs[0], "expect")
    return commands, timings, all(timing.verdict == expected for timing in timings)


def trips_row(options: argparse.Namespace, folder: Path, name: str, shape: Shape) -> list[str]:
    _, timings, solved = time_sizes(options, folder, shape, TRIPS)
    slowest = max(timing.seconds for timing in timings[1:])
    growth = measure.ratio(slowest, timings[0].seconds, solved)
    return [name, *(timing.milliseconds for timing in timings), growth]


def size_row(options: argparse.Namespace, folder: Path, shape: Shape) -> list[str]:
    sizes = [options.size, 10 * options.size]
    commands, (small, large), solved = time_sizes(options, folder, shape, sizes)
    less, more = map(measure.peak_memory, commands)
    return [
        shape.__name__,
        f"{small.milliseconds} → {large.milliseconds}",
        measure.ratio(large.seconds, small.seconds, solved),
        f"{measure.megabytes(less.own)} → {measure.megabytes(more.own)}",
        measure.ratio(more.own, less.own, solved),
        measure.ratio(more.largest_process, less.largest_process, solved),
    ]


def headers_row(options: argparse.Namespace, folder: Path) -> list[str]:
    program = folder / "headers.c"
    program.write_text(shapes.headers())
    commands = [measure.ast_dump(program), measure.farreach(options, "check", program)]
    floor, ours = measure.time_together(commands, options.runs)
    solved = ours.verdict == measure.stated(program, "expect")
    cost = measure.ratio(ours.seconds, floor.seconds, solved)
    return [floor.milliseconds, ours.milliseconds, cost]


def print_tables(options: argparse.Namespace, folder: Path) -> None:
    goals = {"a proof": shapes.trips_to_prove, "an input": shapes.trips_to_find}
    measure.print_table(
        "Trip count",
        ["Goal", *(f"{trips:,} (ms)" for trips in TRIPS), "Worst ratio to the first"],
        (trips_row(options, folder, name, shape) for name, shape in goals.items()),
    )
    growing = [shapes.loops, shapes.branches, shapes.functions, shapes.targets]
    growing += [shapes.signed_loops, shapes.deep_calls, shapes.large_table]
    measure.print_table(
        f"Ten times the program, from {options.size} to {10 * options.size}",
        ["Of", "Time (ms)", "Ratio", "Own memory (MB)", "Ratio", "Largest process"],
        (size_row(options, folder, shape) for shape in growing),
    )
    measure.print_table(
        "Twenty standard headers",
        ["Clang (ms)", "Farreach (ms)", "Ratio"],
        [headers_row(options, folder)],
    )


def main() -> None:
    parser = measure.parser(__doc__, runs=7)
    parser.add_argument("--size", type=measure.positive, default=20, help="the smaller size")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the programs here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        print_tables(options, folder)


if __name__ == "__main__":
    main()
