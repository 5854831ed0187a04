"""The time from an input's change to its output's, with all racks well and with one silent.

`interlocking run` drives 8 emulated racks in another process, over loopback, at a 10 ms cycle. Each rack has
16 inputs, 8 outputs and a WAGO watchdog. Each output follows an input of its rack. One input at a time is
changed, at a random moment, and the racks' process times the output. An input changes half a cycle before it
is next read, at the median, so 5 ms is the limit for any scanning controller. The two cases take turns in
four rounds, so that other load on the machine falls on both.

Targets: a median of at most 1.5 times that limit; with one rack silent, at most 1.2 times that median.
"""

import asyncio
import sys
import time
from random import Random
from statistics import median, quantiles

import uvloop
from field_racks import Running, running

RACKS, CYCLE_MS, ROUNDS, SAMPLES_PER_ROUND = 8, 10, 4, 200
LIMIT_TARGET, SILENT_TARGET = 1.5, 1.2


async def follow(run: Running, rack: int, on: bool) -> float:
    run.plant[f"r{rack}.in0"] = on
    return await run.plant.until(f"r{rack}.out0", on)


async def sample(run: Running, rng: Random) -> list[float]:
    times_ms = []
    for _ in range(SAMPLES_PER_ROUND):
        rack = rng.randrange(1, RACKS)
        # The change is dated rather than made by a timer, which could only fire while the racks are idle.
        due = time.perf_counter() + rng.uniform(1, 2) * CYCLE_MS / 1000
        on = not run.plant[f"r{rack}.out0"]
        run.plant.change_at(f"r{rack}.in0", on, due)
        began = time.perf_counter()
        times_ms.append(await run.plant.until(f"r{rack}.out0", on) - 1000 * (due - began))
    return times_ms


async def measure() -> tuple[list[float], list[float]]:
    rules = {f"r{r}.out{n}": f"r{r}.in{n} and not r{r}.in{n + 8}" for r in range(RACKS) for n in range(8)}
    racks = {
        f"r{r}": [f"r{r}.in{n}" for n in range(16)] + [f"r{r}.out{n}" for n in range(8)] for r in range(RACKS)
    }
    well: list[float] = []
    silent: list[float] = []
    rng = Random(1)
    async with running(racks, rules, CYCLE_MS) as run:
        for _ in range(ROUNDS):
            await follow(run, 0, True)
            await asyncio.sleep(0.2)
            well += await sample(run, rng)
            run.devices.inject("r0", "silence")
            silent += await sample(run, rng)
            run.devices.mend("r0")
    return well, silent


def main() -> int:
    well, silent = uvloop.run(measure())
    over_limit, over_well = median(well) / (CYCLE_MS / 2), median(silent) / median(well)
    for name, times_ms in (("all well", well), ("one silent", silent)):
        print(f"{name}: median {median(times_ms):.2f} ms, p99 {quantiles(times_ms, n=100)[-1]:.2f} ms")
    print(f"all well: {over_limit:.2f} x the half-cycle limit (target {LIMIT_TARGET})")
    print(f"one silent: {over_well:.2f} x all well (target {SILENT_TARGET})")
    return int(over_limit > LIMIT_TARGET or over_well > SILENT_TARGET)


if __name__ == "__main__":
    sys.exit(main())
