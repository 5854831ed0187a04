"""Whether the tests and the proof notice a spoilt contact or control-table entry in a shipped site.

Each contact of the junction's generated rungs is removed, and negated, in turn, and each entry of its control table is
dropped or changed. Of the other sites, the rungs of a kind that the junction lacks are spoilt in the same way.

A mutant meets the tests of `tests/junction` (if it is the junction's), the site's scenarios, the proof, and
the site's random traffic from `tests/test_shipped.py`. It counts for the first that fails.
A table that gives no rungs is not counted.

A survivor has had every safety property proved and every cover reached. It is "equivalent" if it is also proved
that its rung never differs from the true one, and otherwise "proved safe". Each is listed.

One whose proof is undecided after a minute is not counted as caught, though `prove` would not pass it.

Targets: of the junction's, at least 95% caught and none undecided.
Usage: python -m benchmarks.mutation [--sample N] [SITE...]
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from random import Random

from tests.mutants import CAUGHT, HARMLESS, fate, mutants
from tests.test_shipped import SAFE

FATES, TARGET = (*CAUGHT, *HARMLESS, "undecided"), 0.95


def fate_of(site, number):
    return fate(site, mutants(site)[number])


def tally(pool, site, sample):
    numbers, counts = range(len(mutants(site))), Counter()
    numbers = sorted(Random(1).sample(numbers, min(sample or len(numbers), len(numbers))))
    for number, found in zip(numbers, pool.map(partial(fate_of, site), numbers), strict=True):
        counts[found] += 1
        if found not in CAUGHT:
            print(f"{found:12} {site}: {mutants(site)[number].name}", flush=True)
    return counts


def main():
    parser = argparse.ArgumentParser(description="Mutation of the shipped sites.")
    parser.add_argument("sites", nargs="*", default=SAFE)
    parser.add_argument("--sample", type=int, help="so many of each site's, by a fixed seed")
    options, met = parser.parse_args(), True
    with ProcessPoolExecutor() as pool:
        tallies = {site: tally(pool, site, options.sample) for site in options.sites}
    print(f"{'':17} mutants", *(f"{found:>11}" for found in FATES), " caught")
    for site, counts in tallies.items():
        made = sum(counts[found] for found in FATES)
        share = sum(counts[found] for found in CAUGHT) / made
        print(f"{site:17} {made:7}", *(f"{counts[found]:11}" for found in FATES), f"{share:7.1%}")
        met &= site != "junction" or (share >= TARGET and not counts["undecided"])
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
