"""What the benchmarks share: options, timing, memory and tables."""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PAPER = ROOT / "tests/programs/paper"
CLANG = os.environ.get("FARREACH_CLANG", "clang")
VERDICTS = {0: "unreachable", 5: "unknown", 10: "reachable"}

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Timing:
    seconds: float
    exit_codes: frozenset[int]

    @property
    def verdict(self) -> str:
        """Every verdict that the runs gave, so that an unsteady one shows."""
        return "/".join(sorted({VERDICTS.get(code, "error") for code in self.exit_codes}))

    @property
    def milliseconds(self) -> str:
        return f"{self.seconds * 1000:,.0f}"


@dataclass(frozen=True)
class Memory:
    """Peak resident bytes."""

    own: int
    largest_process: int


def parser(description: str | None, runs: int | None = None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(
        description=description, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    default = str(ROOT / "target/release/farreach")
    options.add_argument("--tool", type=executable, default=default, help="the executable")
    if runs is not None:
        options.add_argument("--runs", type=positive, default=runs, help="runs for each median")
        options.add_argument("--timeout", type=positive, default=10, help="seconds for each run")
    return options


def executable(name: str) -> Path:
    if found := shutil.which(name):
        return Path(found).absolute()
    raise argparse.ArgumentTypeError(f"{name} was not found; run scripts/setup")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def stated(program: Path, key: str) -> str | None:
    """The value of a comment such as `// expect: reachable` in a test program."""
    found = re.search(rf"^// {key}: (\S+)", program.read_text(), re.MULTILINE)
    return found[1] if found else None


def farreach(options: argparse.Namespace, verb: str, program: Path, *more: str) -> Command:
    entry = stated(program, "entry")
    command = [options.tool, verb, program, "--timeout", str(options.timeout)]
    return [*command, *(["--entry", entry] if entry else []), *more]


def ast_dump(program: Path) -> Command:
    """The floor: the least that Clang must do for Farreach to see the program."""
    return [CLANG, "-fsyntax-only", "-Xclang", "-ast-dump=json", program]


def time_together(commands: Sequence[Command], runs: int) -> list[Timing]:
    """Median wall times. The commands take turns, so that a change of load slows them alike."""
    samples: list[list[tuple[float, int]]] = [[] for _ in commands]
    for _ in range(runs):
        for command, taken in zip(commands, samples, strict=True):
            # A run that gives up takes the whole time limit; repeating it tells nothing more.
            if taken and all(VERDICTS.get(code) == "unknown" for _, code in taken):
                continue
            start = time.perf_counter()
            code = start_silently(command).wait()
            taken.append((time.perf_counter() - start, code))
    return [
        Timing(
            statistics.median(seconds for seconds, _ in taken),
            frozenset(code for _, code in taken),
        )
        for taken in samples
    ]


def peak_memory(command: Command) -> Memory:
    """Samples the kernel's high-water mark, since `wait4` mixes a process with its children."""
    process = start_silently(command)
    own = 0
    while True:
        status = Path(f"/proc/{process.pid}/status").read_text()
        if found := re.search(r"VmHWM:\s*(\d+) kB", status):
            own = int(found[1]) * 1024
        ended, wait_status, usage = os.wait4(process.pid, os.WNOHANG)
        if ended:
            process.returncode = os.waitstatus_to_exitcode(wait_status)
            return Memory(own, usage.ru_maxrss * 1024)
        time.sleep(0.0005)


def start_silently(command: Command) -> subprocess.Popen[bytes]:
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def output_of(command: Command, folder: Path | None = None) -> str:
    """Standard output. A failure, other than an exit code that is a verdict, ends the benchmark."""
    run = subprocess.run(command, capture_output=True, text=True, errors="replace", cwd=folder)
    if run.returncode not in VERDICTS:
        sys.exit(f"failed: {' '.join(map(str, command))}\n{run.stderr[-2000:]}")
    return run.stdout


def first_target(command: Command) -> dict[str, Any]:
    """What the JSON report says of the first target; nothing if the time ran out before it."""
    report = json.loads(output_of([*command, "--format", "json"]) or "{}")
    return dict(next(iter(report.get("targets", [])), {}))


def ratio(measured: float, base: float, valid: bool = True) -> str:
    """A run without the expected verdict did other work, so it has no ratio."""
    return f"{measured / base:.2f}×" if valid and base else "unsolved"


def megabytes(size: int) -> str:
    return f"{size / 1e6:.1f}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def print_row(cells: Sequence[object]) -> None:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)

    print(f"### {title}\n")
    print_row(header)
    print_row(["---"] * len(header))
    for row in rows:
        print_row(row)
    print()
