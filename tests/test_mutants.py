"""A seeded sample of what `benchmarks/mutation.py` runs in full."""

from functools import partial
from random import Random

import pytest

from tests.mutants import CAUGHT, HARMLESS, Mutant, fate, logic_of, mutants


def test_a_sample_of_the_junction_is_caught_or_shown_harmless():
    fates = [fate("junction", mutant) for mutant in Random(1).sample(mutants("junction"), 20)]
    assert set(fates) <= {*CAUGHT, *HARMLESS, "refused"}
    assert sum(found in CAUGHT for found in fates) >= 0.9 * len(fates)


@pytest.mark.parametrize("site", ["junction", "block-west"])
def test_the_true_logic_is_not_caught(site):
    assert fate(site, Mutant("unchanged", "table", partial(logic_of, site))) == "proved safe"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("movement.protected: contact 2, P1.protected, removed", "equivalent"),
        ("P1.workable: contact 1, site.started, removed", "proved safe"),
        ("S3-CityIn.proceed: contact 3, S3-CityIn.empty, removed", "proof"),
    ],
)
def test_fates_are_told_apart(name, expected):
    assert fate("junction", next(m for m in mutants("junction") if m.name == name)) == expected
