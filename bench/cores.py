#!/usr/bin/env python3
"""Whether cores change only the speed, and by how much they do.

Each task runs on one core and on two, and then on two and on eight beside each other, as load. The
speed-ups for more cores are computed from the recorded times of the jobs on one.
"""

import heapq
import time
from concurrent.futures import ThreadPoolExecutor

import measure
import tasks

USUAL_LAG = 0.25


def lag_at(clock: float) -> float:
    """How far behind its clock a worker reads the journal, as in `jobs/clock.rs`."""
    return min(max(USUAL_LAG, clock / 8), clock / 2)


def simulated_seconds(jobs: list[tasks.Job], cores: int) -> float:
    """Hands out the jobs as the pool does. It takes each to read the journal, as some do not."""
    queues: dict[str, list[tasks.Job]] = {}
    for job in reversed(jobs):
        queues.setdefault(job.worker, []).append(job)
    clocks = {worker: queue[-1].start for worker, queue in queues.items()}
    fresh = set(queues)
    running: list[tuple[float, str]] = []
    now = 0.0
    while clocks:
        horizon = min(clocks.values())
        busy = {worker for _, worker in running}
        for worker in sorted(clocks.keys() - busy, key=lambda it: clocks[it]):
            # A worker starts no sooner than the one that starts it has come so far.
            lag = 0 if worker in fresh else lag_at(clocks[worker])
            if len(running) < cores and clocks[worker] - lag <= horizon:
                fresh.discard(worker)
                heapq.heappush(running, (now + queues[worker][-1].seconds, worker))
        now, worker = heapq.heappop(running)
        clocks[worker] = queues[worker].pop().end
        if not queues[worker]:
            del clocks[worker]
    return now


def main() -> None:
    parser = tasks.parser(__doc__, effort=20)
    parser.add_argument("--simulate", action="store_true", help="make one run, on all cores")
    options = parser.parse_args()

    def timed(task: tasks.Task, *more: str) -> tuple[tasks.Run, float]:
        """With the seconds of the engines, without the loading."""
        start = time.monotonic()
        run = tasks.run(options, task, *more, log="jobs=trace")
        return run, time.monotonic() - start - tasks.first_job_at(run.log)

    def speed_ups(run: tasks.Run) -> list[str]:
        jobs = tasks.jobs(run.log)
        total = sum(job.seconds for job in jobs)
        return [measure.ratio(total, simulated_seconds(jobs, cores)) for cores in (16, 64)]

    def row(task: tasks.Task) -> list[str]:
        if options.simulate:
            return [task.path.stem, "", "", *speed_ups(timed(task)[0])]
        (one, slow), (two, fast) = (timed(task, f"--jobs={cores}") for cores in (1, 2))
        with ThreadPoolExecutor(2) as pool:
            loaded = list(pool.map(lambda cores: timed(task, f"--jobs={cores}")[0], (2, 8)))
        is_same = all(run.report == one.report != "" for run in (two, *loaded))
        return [
            task.path.stem,
            "yes" if is_same else "NO",
            measure.ratio(slow, fast),
            *speed_ups(one),
        ]

    header = ["Task", "The same report", "2 cores", "16, computed", "64, computed"]
    measure.print_table("Speed-up over one core", header, map(row, tasks.find(options)))


if __name__ == "__main__":
    main()
