#!/usr/bin/env python3
"""Fits the table of what each kind of work costs, from the times of the jobs of some tasks."""

import re
from collections import Counter

import measure
import tasks

TABLE = measure.ROOT / "crates/base/src/costs.rs"
ROUNDS = 60
# A worker's jobs are added up until they have taken so many seconds.
SAMPLE = 0.05

Sample = tuple[str, float, Counter[str]]


def samples(jobs: list[tasks.Job]) -> list[Sample]:
    done: list[Sample] = []
    growing: dict[str, Sample] = {}
    for job in jobs:
        _, seconds, work = growing.pop(job.worker, ("", 0.0, Counter()))
        sample = (job.engine, seconds + job.seconds, work + Counter(job.work))
        if sample[1] < SAMPLE:
            growing[job.worker] = sample
        else:
            done.append(sample)
    return done + list(growing.values())


def seconds_for(work: Counter[str], costs: dict[str, float]) -> float:
    return sum(count * costs[kind] for kind, count in work.items()) / 1e9


def fitted(costs: dict[str, float], all_samples: list[Sample]) -> dict[str, float]:
    """Each round shares out the time of each sample among its kinds of work, by their costs."""
    for _ in range(ROUNDS):
        explained: dict[str, float] = dict.fromkeys(costs, 0.0)
        counted: Counter[str] = Counter()
        for _, seconds, work in all_samples:
            expected = seconds_for(work, costs)
            for kind, count in work.items():
                explained[kind] += count * seconds / expected
            counted.update(work)
        costs = {
            kind: cost * explained[kind] / counted[kind] if counted[kind] else cost
            for kind, cost in costs.items()
        }
    return costs


def engine_rows(all_samples: list[Sample], costs: dict[str, float]) -> list[list[str]]:
    rows = []
    for engine in sorted({name for name, _, _ in all_samples}):
        own = [
            (seconds, seconds_for(work, costs))
            for name, seconds, work in all_samples
            if name == engine
        ]
        seconds, fuel = (sum(column) for column in zip(*own, strict=True))
        is_off = sum(time for time, cost in own if time > 3 * cost or cost > 3 * time)
        rows.append([engine, f"{seconds:.1f}", f"{fuel:.1f}", f"{is_off / seconds:.0%}"])
    return rows


def main() -> None:
    options = tasks.parser(__doc__, effort=2).parse_args()
    found = tasks.find(options)
    runs = tasks.each(
        options, found, lambda it: tasks.run(options, it, "--jobs=1", log="jobs=trace")
    )
    all_samples = [sample for run in runs for sample in samples(tasks.jobs(run.log))]
    listed = re.findall(r"^    (\w+) = ([\d_]+),$", TABLE.read_text(), re.MULTILINE)
    costs = {kind: float(cost) for kind, cost in listed}
    best = fitted(costs, all_samples)
    rows = ([kind, f"{cost:,.0f}", f"{best[kind]:,.1f}"] for kind, cost in costs.items())
    measure.print_table("Nanoseconds", ["Work", "In the table", "Fitted"], rows)
    header = ["Engine", "Seconds", "Fuel", "Time in samples that are off by 3×"]
    measure.print_table("With the table's costs", header, engine_rows(all_samples, costs))


if __name__ == "__main__":
    main()
