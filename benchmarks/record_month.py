"""How fast a record replays, and how fast a month of it is searched.

The shipped junction runs a day of seeded random traffic against the physical model, in virtual time, and the
real recorder stores it. `interlocking replay` checks that record. The same day is then recorded on each of 30
dates, and `interlocking log` and `why --at` query the month, and `report` sums it up. Every time is wall time
of the whole command, start-up included, with the file in the page cache; a query's is the best of three.

Targets: replay at 500 times real time or faster, and each query in under 1 s.
Give a number of days, as in `record_month.py 2`, for a shorter run.
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import structlog

from interlocking.emulator.random_run import RandomRun
from interlocking.ladder.scan import Scanner
from interlocking.principles.assemble import load_logic
from interlocking.recorder.recorder import Recorder
from interlocking.recorder.rows import RECORD, change
from interlocking.recorder.store import Retention
from interlocking.recorder.wording import utc_text
from interlocking.runtime.service import setup_of
from interlocking.shipped import site_path
from tests.build.builds import build_of

REPLAY_TARGET, QUERY_TARGET_S = 500, 1.0
DAY_MS, DAYS, START_MS = 86_400_000, 30, 1_800_000_000_000


def simulated(logic, duration_ms):
    """The state after each scan of the simulator, which leaves out those that can change nothing."""
    run, states = RandomRun(logic, seed=1), []
    scan = run.simulation.scanner.scan
    run.simulation.scanner.scan = lambda *arguments: states.append(scan(*arguments)) or states[-1]
    report = run.run(duration_ms, faults=False)
    assert not report.findings, report.lines
    return states, report.through


def record(folder, logic, states, days):
    start = Scanner(logic.program).start()
    changes = [change(a.values, b.values) for a, b in zip([start, *states], states, strict=False)]
    recorder = Recorder(folder, setup_of(build_of(logic), {}), Retention())
    for day_ms in range(START_MS, START_MS + days * DAY_MS, DAY_MS):
        recorder.begin(start, day_ms)
        for state, changed in zip(states, changes, strict=True):
            recorder.scan(state, changed, day_ms + state.now_ms, {})
            while len(recorder._queue) > 8000:  # virtual time outruns the disk
                time.sleep(0.01)
        recorder.end("the day is over")
    recorder.close()


def timed(*arguments):
    began = time.perf_counter()
    command = [sys.executable, "-m", "interlocking", *map(str, arguments)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "gap at" not in output
    return time.perf_counter() - began, len(output.splitlines())


def main(days=DAYS):
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())
    logic = load_logic(site_path("junction"))
    states, trams = simulated(logic, DAY_MS - 1000)
    with TemporaryDirectory() as day, TemporaryDirectory() as month:
        record(Path(day), logic, states, 1)
        replay_s, _ = timed("replay", "--state", day)
        speed = DAY_MS / 1000 / replay_s
        print(f"a day of {trams} trams replays in {replay_s:.1f} s: {speed:,.0f} times real time")
        record(Path(month), logic, states, days)
        print(f"{days} days take {(Path(month) / RECORD).stat().st_size / 1e6:.0f} MB")
        hour = [utc_text(START_MS + days // 2 * DAY_MS + hours * 3_600_000) for hours in (8, 9)]
        slowest_s = 0.0
        for query in (
            ("log", "--tag", "P1.drive_reverse"),
            ("log", "--tag", "S1.proceed", "--format", "csv"),
            ("log", "--kind", "alarm", "--kind", "stop"),
            ("log", "--since", hour[0], "--until", hour[1]),
            ("why", "S1", "--at", hour[0]),
        ):
            query_s, lines = min(timed(*query, "--state", month) for _ in range(3))
            slowest_s = max(slowest_s, query_s)
            print(f"{query_s:5.2f} s  {lines:6} lines  {' '.join(query)}")
        for query in (("--format", "html"), ("--since", hour[0], "--until", hour[1])):
            report_s, _ = timed("report", *query, "--state", month)
            print(f"{report_s:5.2f} s  report {' '.join(query)}")
    return int(speed < REPLAY_TARGET or slowest_s >= QUERY_TARGET_S)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
