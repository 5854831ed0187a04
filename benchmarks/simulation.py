"""Long random runs of the shipped sites' rungs against the physical model.

The hours are shared equally among the shipped sites that are not marked unsafe, in runs of two hours with the
seeds 1, 2, 3... Each run has random traffic and a single fault every few minutes. A tenth as many hours are
then run without faults. A finding is printed with the command that brings it back. Speed is simulated time
over the CPU time of the runs with faults, compiling the rungs included.

Targets: 1,000 hours with faults and no accident; no tram stranded, with faults or without; the junction at
least 500 times faster than real time. `--hours` makes a shorter trial, and `--site` chooses sites.
"""

import argparse
import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import NamedTuple

from interlocking import shipped
from interlocking.emulator.random_run import Report, run_random
from interlocking.principles.assemble import load_logic
from interlocking.principles.logic import Logic

HOUR_MS, RUN_HOURS = 3_600_000, 2
TARGET_HOURS, TARGET_SPEED = 1000, 500


class Run(NamedTuple):
    site: str
    seed: int
    faults: bool

    @property
    def command(self) -> str:
        options = f"--seed {self.seed} --for {RUN_HOURS}h" + ("" if self.faults else " --no-faults")
        return f"interlocking test --random config/{self.site} {options}"


@cache
def logic_of(site: str) -> Logic:
    return load_logic(shipped.site_path(site))


def timed(run: Run) -> tuple[Report, float]:
    logic, started_s = logic_of(run.site), time.process_time()
    return run_random(logic, run.seed, RUN_HOURS * HOUR_MS, run.faults), time.process_time() - started_s


def row(name: str, results: list[tuple[Report, float]]) -> float:
    """Prints the totals, and returns the speed."""
    reports = [report for report, _ in results]
    simulated_ms = sum(report.simulated_ms for report in reports)
    speed = simulated_ms / 1000 / sum(cpu_s for _, cpu_s in results)
    print(
        f"{name:20} {simulated_ms / HOUR_MS:7.1f} {sum(r.through for r in reports):9,} "
        f"{sum(r.faults.total() for r in reports):7,} {sum(len(r.accidents) for r in reports):10} "
        f"{sum(len(r.stranded) for r in reports):9} {speed:8,.0f}x",
        flush=True,
    )
    return speed


def measure(sites: list[str], hours: float, faults: bool, jobs: int | None) -> bool:
    """Whether every target is met."""
    print(f"{'With' if faults else 'Without'} faults")
    print(f"{'site':20}   hours  journeys  faults  accidents  stranded     speed")
    seeds = range(1, math.ceil(hours / len(sites) / RUN_HOURS) + 1)
    results: dict[Run, tuple[Report, float]] = {}
    speeds = {}
    with ProcessPoolExecutor(jobs) as pool:
        for site in sites:
            runs = [Run(site, seed, faults) for seed in seeds]
            results.update(zip(runs, pool.map(timed, runs), strict=True))
            speeds[site] = row(site, [results[run] for run in runs])
    row("all", list(results.values()))
    met = True
    for run, (report, _) in results.items():
        for finding in report.findings or ([] if report.through else ["no tram got through"]):
            print(f"MISS {finding}: {run.command}")
            met = False
    if faults and "junction" in speeds:
        print(f"The junction runs at {speeds['junction'] / TARGET_SPEED:.1f} times the target speed.")
        met = met and speeds["junction"] >= TARGET_SPEED
    return met


def main() -> int:
    safe = [site for site in shipped.site_names() if not logic_of(site).site.spec.unsafe]
    parser = argparse.ArgumentParser(description="Long random runs of the shipped sites.")
    parser.add_argument("--hours", type=int, default=TARGET_HOURS, help="with faults, in all")
    parser.add_argument("--site", action="append", choices=safe)
    parser.add_argument("--jobs", type=int, help="processes; one for each core by default")
    options = parser.parse_args()
    if options.hours < 1 or (options.jobs is not None and options.jobs < 1):
        parser.error("--hours and --jobs must be at least 1")
    sites = options.site or safe
    met = [measure(sites, options.hours / share, share == 1, options.jobs) for share in (1, 10)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
