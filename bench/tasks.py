"""Finds tasks in folders, and runs them.

A task is an SV-COMP definition (.yml), a C file whose first line is `// expect: VERDICT`, or a file
NAME.args that holds the words of a whole command, such as `cover fuzz.c lib.c -- -Iinclude`. Each
runs in its own folder.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import measure

Result = TypeVar("Result")


@dataclass(frozen=True)
class Task:
    path: Path
    words: tuple[str, ...]


@dataclass(frozen=True)
class Run:
    report: str
    log: str

    @property
    def decided(self) -> int:
        targets = json.loads(self.report or "{}").get("targets", [])
        return sum(target["verdict"] != "unknown" for target in targets)

    @property
    def verdict(self) -> str:
        return str(json.loads(self.report or "{}").get("verdict", "unknown"))


def parser(description: str | None, effort: float) -> argparse.ArgumentParser:
    options = measure.parser(description)
    options.add_argument("paths", nargs="+", type=Path, help="tasks, or folders of them")
    options.add_argument("--every", type=measure.positive, default=1, help="take each Nth task")
    options.add_argument("--effort", type=float, default=effort, help="for each run")
    options.add_argument("--at-once", type=measure.positive, default=os.cpu_count() or 1)
    return options


def find(options: argparse.Namespace) -> list[Task]:
    files = [
        file.absolute()
        for path in options.paths
        for file in (sorted(path.rglob("*")) if path.is_dir() else [path])
    ]
    return [task for file in files if (task := task_of(file))][:: options.every]


def task_of(file: Path) -> Task | None:
    if file.suffix == ".yml":
        return Task(file, ("check", str(file)))
    if file.suffix == ".args":
        return Task(file, tuple(shlex.split(file.read_text())))
    if file.suffix != ".c" or not (text := file.read_text(errors="replace")).startswith(
        "// expect"
    ):
        return None
    entry = measure.stated(file, "entry")
    flags = re.search(r"^// flags: (.*)", text, re.MULTILINE)
    words = ["check", str(file), *(["--entry", entry] if entry else [])]
    return Task(file, (*words, *shlex.split(flags[1] if flags else "")))


def run(options: argparse.Namespace, task: Task, *more: str, log: str = "") -> Run:
    """`log` is the value of FARREACH_LOG."""
    verb, *rest = task.words
    command = [options.tool, verb, "--format=json", f"--effort={options.effort}", *more, *rest]
    environment = os.environ | {"FARREACH_LOG": log or "off"}
    ended = subprocess.run(
        command, capture_output=True, text=True, cwd=task.path.parent, env=environment
    )
    return Run(ended.stdout, ended.stderr)


def each(
    options: argparse.Namespace, tasks: Sequence[Task], work: Callable[[Task], Result]
) -> Iterator[Result]:
    with ThreadPoolExecutor(options.at_once) as pool:
        yield from pool.map(work, tasks)


@dataclass(frozen=True)
class Job:
    engine: str
    worker: str
    start: float
    end: float
    fuel: float
    seconds: float
    work: dict[str, int]


JOB = re.compile(
    r'a job engine="(.*?)" worker=(\d+) start=(\S+) end=(\S+) fuel=(\S+) seconds=(\S+) work=(.*)'
)


def jobs(log: str) -> list[Job]:
    """Those in a log of `jobs=trace`. The start and the end are the worker's clock."""
    return [
        Job(engine, worker, float(start), float(end), float(fuel), float(seconds), counts(work))
        for engine, worker, start, end, fuel, seconds, work in JOB.findall(log)
    ]


def first_job_at(log: str) -> float:
    """In seconds from the start of the process."""
    found = re.search(r"([\d.]+)s TRACE jobs", log)
    return float(found[1]) if found else 0.0


def counts(work: str) -> dict[str, int]:
    return {kind: int(count) for kind, count in re.findall(r"\((\w+), (\d+)\)", work)}
