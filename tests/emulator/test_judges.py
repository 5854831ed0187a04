"""The model's judges can fail: each finds the logic from which its guard has been taken."""

import pytest

from interlocking import shipped
from interlocking.emulator.random_run import run_random
from interlocking.principles.assemble import load_logic
from tests.emulator.sites import pinned, with_rung, with_rungs

HOUR_MS = 3_600_000


def shipped_logic(name):
    return load_logic(shipped.site_path(name))


def first_accident(logic):
    reports = (run_random(logic, seed, HOUR_MS, faults=True) for seed in range(1, 6))
    return next((accident.kind for report in reports for accident in report.accidents), None)


def test_without_point_locking_a_tram_derails():
    logic = shipped_logic("junction")
    for points in ("P1", "P2"):
        logic = with_rung(logic, f"{points}.movable", f"site.started and not {points}.moving")
    assert first_accident(logic) == "derailment"


def test_without_conflict_locking_trams_collide():
    """The routes that cross on the diamond no longer exclude each other, by locks or by flank points."""

    def unlocked(coil, expr):
        if coil.startswith("S1-ParkOut."):
            return pinned(expr, {"X.locked": False, "P2.set_reverse": True, "P2.command_reverse": True}.get)
        if coil.startswith("S2-CityIn."):
            return pinned(expr, {"X.locked": False, "P1.set_normal": True, "P1.command_normal": True}.get)
        if coil.startswith(("P1.", "P2.")):
            rival = "S2-CityIn." if coil.startswith("P1.") else "S1-ParkOut."
            return pinned(expr, lambda tag: False if tag.startswith(rival) else None)
        return expr

    assert first_accident(with_rungs(shipped_logic("junction"), unlocked)) == "collision"


@pytest.mark.parametrize(("coil", "rung"), [("Road.closed", "not Road.go"), ("Road.safe", "site.started")])
def test_without_its_locking_a_crossing_has_a_conflict_with_road_users(coil, rung):
    assert first_accident(with_rung(shipped_logic("crossing"), coil, rung)) == "road_conflict"


def test_a_signal_that_never_clears_strands_a_tram():
    report = run_random(with_rung(shipped_logic("junction"), "S3-CityIn.proceed", "false"), 1, HOUR_MS)
    assert "S3" in report.stranded[0]


def test_the_account_of_a_stranded_tram_says_what_its_route_waits_for():
    report = run_random(with_rung(shipped_logic("junction"), "S3-CityIn.open", "X.blocked"), 1, HOUR_MS)
    assert "S3-CityIn is waiting: X not blocked." in report.lines
