#!/usr/bin/env python3
"""What each engine is worth: the tasks and the targets that are lost when it is left out.

A task is run with all engines, and then without each that decided one of its targets. An engine
that decided none could at most have helped another, so --thorough is needed to leave those out.
"""

import re
from collections import Counter
from dataclasses import dataclass

import measure
import tasks

ENGINES = measure.ROOT / "crates/analysis/src/engine.rs"
# Other engines stand on these, so their own verdicts cannot be taken away alone.
FOUNDATIONS = {"flowgraph", "ranges", "seeds", "checker"}


@dataclass(frozen=True)
class Outcome:
    task: tasks.Task
    is_solved: bool
    firsts: Counter[str]
    # By the engine that is left out: whether the verdict is lost, and how many targets are.
    losses: dict[str, tuple[bool, int]]


def main() -> None:
    parser = tasks.parser(__doc__, effort=10)
    parser.add_argument("--thorough", action="store_true", help="leave out every engine")
    options = parser.parse_args()
    engines = re.findall(r'^    \w+: "(.*)" after', ENGINES.read_text(), re.MULTILINE)

    def outcome_of(task: tasks.Task) -> Outcome:
        whole = tasks.run(options, task, "--jobs=1", log="verdicts=debug")
        firsts = Counter(re.findall(r'engine="(.*?)"', whole.log))
        losses = {}
        for engine in engines:
            if engine not in FOUNDATIONS and (options.thorough or engine in firsts):
                less = tasks.run(options, task, "--jobs=1", f"--without={engine}")
                is_lost = less.verdict == "unknown" and whole.verdict != "unknown"
                losses[engine] = (is_lost, whole.decided - less.decided)
        return Outcome(task, whole.verdict != "unknown", firsts, losses)

    outcomes = list(tasks.each(options, tasks.find(options), outcome_of))

    def row(engine: str) -> list[object]:
        first = sum(engine in it.firsts for it in outcomes)
        if engine in FOUNDATIONS:
            return [engine, first, "", "", ""]
        losses = [(it.task, *it.losses[engine]) for it in outcomes if engine in it.losses]
        lost = [task.path.stem for task, is_lost, _ in losses if is_lost]
        return [engine, first, len(lost), sum(count for _, _, count in losses), " ".join(lost[:3])]

    solved = sum(it.is_solved for it in outcomes)
    header = ["Engine", "Tasks with a verdict of it", "Tasks lost", "Targets lost", "Such as"]
    measure.print_table(f"{solved} of {len(outcomes)} tasks solved", header, map(row, engines))


if __name__ == "__main__":
    main()
