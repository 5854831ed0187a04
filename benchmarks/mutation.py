"""Whether the tests and the proof notice a spoilt contact or control-table entry in the shipped junction.

Each contact of each generated rung is removed, and negated, in turn. Each entry of the control table is dropped or
changed. A mutant meets the tests of `tests/junction`, then the junction's scenarios, then the proof, and counts
for the first that fails. A table from which no rungs can be made is left out of the count.

A survivor has had every safety property proved and every cover reached. It is "equivalent" if it is also proved
that its rung never differs from the true one, and otherwise "proved safe". Each is listed.

Target: at least 95% caught, and none undecided. Run it as `python -m benchmarks.mutation`.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.junction.mutants import CAUGHT, HARMLESS, fate, mutants

TARGET = 0.95


def fate_of(number):
    return fate(mutants()[number])


def main():
    tally = Counter()
    with ProcessPoolExecutor() as pool:
        for mutant, found in zip(
            mutants(), pool.map(fate_of, range(len(mutants())), chunksize=4), strict=True
        ):
            tally[mutant.kind, found] += 1
            tally["all", found] += 1
            if found not in CAUGHT:
                print(f"{found:12} {mutant.name}", flush=True)
    fates = (*CAUGHT, *HARMLESS, "undecided")
    print(f"{'':8}", *(f"{found:>12}" for found in fates))
    for kind in ("removed", "negated", "table", "all"):
        print(f"{kind:8}", *(f"{tally[kind, found]:12}" for found in fates))
    caught, made = (sum(tally["all", found] for found in some) for some in (CAUGHT, fates))
    print(f"Caught: {caught} of {made}, {caught / made:.1%}. Target: {TARGET:.0%}.")
    return int(caught < TARGET * made or tally["all", "undecided"] > 0)


if __name__ == "__main__":
    sys.exit(main())
