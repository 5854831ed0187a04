"""Each incident's scenario passes, and fails when a rung that guards against it is weakened."""

from dataclasses import replace
from functools import cache

import pytest

from interlocking import shipped
from interlocking.emulator.scenarios.run import run_scenario
from interlocking.principles.assemble import load_logic
from tests.weaken import replaced, without


def forgotten(logic, coil):
    """As if the coil did not outlive a restart."""
    assert coil in logic.program.retained
    retained = tuple(tag for tag in logic.program.retained if tag != coil)
    return replace(logic, program=replace(logic.program, retained=retained))


DRIVES_AGAIN = "P1.command_reverse and not P2.reverse and not P2.overrun"
TAKES_OUTAGE_FOR_TRAM = "S1-ParkOut.holds_P1 and (S1-ParkOut.passed_P1 or not P1.clear and not X.clear)"
LOCKS_ON_DETECTION_ALONE = "not ECR06T.free or not Mass.steady"

# By scenario, the ways to weaken its guard.
INCIDENTS = {
    "east-croydon/dead-track-circuit": [(replaced, "ECR06M.holding", LOCKS_ON_DETECTION_ALONE)],
    "east-croydon/highbury-vale": [
        (without, "ECR06M.serving", "ECR06M.followed"),
        (forgotten, "ECR06M.out_of_sequence"),
    ],
    "terminus/dalwhinnie": [
        (without, "P1.set_reverse", "P2.reverse"),
        (replaced, "P2.drive_reverse", DRIVES_AGAIN),
    ],
    "terminus/fort-totten": [(without, "Platform1.free", "Platform1.lost")],
    "junction/cambrian": [(forgotten, "HarbourOut.blocked")],
    "single-line/bulwell": [(replaced, "P1.normal", "true"), (replaced, "P1.failed", "false")],
    "junction/ballantyne": [(without, "S1-HarbourOut.empty", "HarbourOut.free")],
    "junction/same-scan": [(without, "S2-CityIn.granted", "S1-ParkOut.granted")],
    "junction/rack-outage": [(replaced, "S1-ParkOut.passed_P1", TAKES_OUTAGE_FOR_TRAM)],
}


@cache
def scenario_and_logic(incident):
    name, scenario = incident.split("/")
    site = shipped.site_path(name)
    return site.parent / "scenarios" / f"{scenario}.yaml", load_logic(site)


@pytest.mark.parametrize("incident", INCIDENTS)
def test_the_scenario_passes(incident):
    assert run_scenario(*scenario_and_logic(incident)).lines == []


@pytest.mark.parametrize(
    ("incident", "way"),
    [pytest.param(name, way, id=f"{name} {way[1]}") for name, ways in INCIDENTS.items() for way in ways],
)
def test_the_guarding_rung_matters(incident, way):
    (path, logic), (weaken, *how) = scenario_and_logic(incident), way
    assert not run_scenario(path, weaken(logic, *how)).passed
