"""Each incident's scenario fails when the rung that guards against it is weakened."""

import pytest

from interlocking import shipped
from interlocking.emulator.scenarios.run import run_scenario
from interlocking.principles.assemble import load_logic
from tests.weaken import replaced, without

DRIVE_AGAIN = "P2.command_reverse and not P2.reverse and not P2.overrun"


@pytest.mark.parametrize(
    ("name", "scenario", "weakened"),
    [
        ("terminus", "dalwhinnie", lambda logic: without(logic, "P1.set_reverse", "P2.reverse")),
        ("terminus", "dalwhinnie", lambda logic: replaced(logic, "P2.drive_reverse", DRIVE_AGAIN)),
        ("terminus", "fort-totten", lambda logic: without(logic, "Platform1.free", "Platform1.lost")),
        (
            "junction",
            "cambrian",
            lambda logic: replaced(
                logic,
                "HarbourOut.blocked",
                "site.started and (HarbourOut.block or HarbourOut.blocked) and not HarbourOut.unblock",
            ),
        ),
        ("junction", "ballantyne", lambda logic: without(logic, "S1-HarbourOut.empty", "HarbourOut.free")),
        ("junction", "same-scan", lambda logic: without(logic, "S2-CityIn.granted", "S1-ParkOut.granted")),
        (
            "junction",
            "rack-outage",
            lambda logic: replaced(
                logic,
                "S1-ParkOut.passed_P1",
                "S1-ParkOut.holds_P1 and (S1-ParkOut.passed_P1 or not P1.clear and not X.clear)",
            ),
        ),
    ],
)
def test_the_guarding_rung_matters(name, scenario, weakened):
    site = shipped.site_path(name)
    path, logic = site.parent / "scenarios" / f"{scenario}.yaml", load_logic(site)
    assert run_scenario(path, logic).passed
    assert not run_scenario(path, weakened(logic)).passed
