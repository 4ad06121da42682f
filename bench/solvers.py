#!/usr/bin/env python3
"""Times Z3 and Bitwuzla on the queries about bits that Farreach dumps for some tasks.

usage: solvers.py FARREACH Z3 PYTHON TASK...

PYTHON has the package `bitwuzla`. Each query has three seconds, the start of its process included.
"""

import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

LIMIT = 3.0
QUERIES_OF_A_TASK = 2
BITWUZLA = "import sys, bitwuzla as b; b.Parser(b.TermManager(), b.Options()).parse(sys.argv[1])"
UNITS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}

# The kind of a query, and each solver's answer and seconds.
Row = tuple[str, dict[str, tuple[str, float]]]


def timed(command: list[str]) -> tuple[str, float]:
    start = time.monotonic()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=LIMIT, check=False)
    except subprocess.TimeoutExpired:
        return "unknown", LIMIT
    answer = done.stdout.strip()
    return (answer, time.monotonic() - start) if answer in ("sat", "unsat") else ("unknown", LIMIT)


def own_answers(log: str) -> list[tuple[str, float]]:
    """What the circuit made of each question, in the order in which they were dumped."""
    answers: list[tuple[str, float]] = []
    pattern = r'question is_dumped=(\w+) answer="(\w+)" time=([\d.]+)(\S+)'
    for is_dumped, answer, number, unit in re.findall(pattern, log):
        seconds = float(number) * UNITS[unit]
        if is_dumped == "true":
            answers.append((answer, seconds))
        elif answers and answers[-1][0] == "unknown":
            answers[-1] = (answer, answers[-1][1] + seconds)
    return [it if it[0] != "unknown" and it[1] < LIMIT else ("unknown", LIMIT) for it in answers]


def measure(task: str) -> list[Row]:
    tool, z3, python = sys.argv[1:4]
    rows: list[Row] = []
    for kind, engine, seconds in (("circuits", "unrolling", LIMIT + 1), ("terms", "condition", 1)):
        with tempfile.TemporaryDirectory() as folder:
            command = [tool, "check", task, "--engine", engine, "--timeout", str(seconds), "-vv"]
            command += ["--dump-queries", folder]
            log = subprocess.run(command, capture_output=True, text=True, check=False).stderr
            files = [it for it in sorted(Path(folder).iterdir()) if "BitVec" in it.read_text()]
            is_circuit = kind == "circuits"
            files = [it for it in files if it.read_text().startswith("(set-logic") == is_circuit]
            own = own_answers(log)
            # The last circuit may have been cut short by the task's limit, and not by the query's.
            count = min(len(files), len(own)) if is_circuit else len(files)
            for place in range(count)[-QUERIES_OF_A_TASK:]:
                query = str(files[place])
                times = {"Z3": timed([z3, query])}
                times["Bitwuzla"] = timed([python, "-c", BITWUZLA, query])
                if is_circuit:
                    times["own gates"] = own[place]
                if {"sat", "unsat"} <= {answer for answer, _ in times.values()}:
                    sys.exit(f"the solvers disagree on a query of {task}: {times}")
                rows.append((kind, times))
    return rows


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        rows = [row for own in pool.map(measure, sys.argv[4:]) for row in own]
    for kind, solver in sorted({(kind, solver) for kind, times in rows for solver in times}):
        results = [times[solver] for its_kind, times in rows if its_kind == kind]
        decided = sum(answer != "unknown" for answer, _ in results)
        total = sum(seconds for _, seconds in results)
        print(f"{kind:9} {solver:10} {decided:3} of {len(results)} decided in {total:6.1f} s")


if __name__ == "__main__":
    main()
