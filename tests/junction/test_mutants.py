"""A seeded sample of what `benchmarks/mutation.py` runs in full, and of the other shipped sites' contacts."""

from random import Random

from tests.junction.mutants import CAUGHT, HARMLESS, Mutant, fate, junction, mutants


def test_a_sample_is_caught_or_shown_harmless():
    fates = [fate(mutant) for mutant in Random(1).sample(mutants(), 60)]
    assert set(fates) <= {*CAUGHT, *HARMLESS, "refused"}
    assert sum(found in CAUGHT for found in fates) >= 0.9 * len(fates)


def test_the_true_logic_is_not_caught():
    assert fate(Mutant("unchanged", "table", junction)) == "proved safe"


def test_survivors_are_told_apart():
    by_name = {mutant.name: mutant for mutant in mutants()}
    assert fate(by_name["movement.protected: contact 2, P1.protected, removed"]) == "equivalent"
    assert fate(by_name["P1.workable: contact 1, site.started, removed"]) == "proved safe"
    assert fate(by_name["S3-CityIn.proceed: contact 3, S3-CityIn.empty, removed"]) == "proof"
