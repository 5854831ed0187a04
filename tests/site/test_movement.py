"""The planning of an unsignalled movement, and its briefing."""

import pytest

from interlocking import shipped
from interlocking.site.briefing import briefing
from interlocking.site.movement import Wanted, plan_movement
from interlocking.site.site import load_site, parse_site


def site(name):
    return load_site(shipped.site_path(name))


def test_the_path_takes_its_points_and_flanks_and_reports_the_clearance_outside():
    plan = plan_movement(site("junction"), Wanted("ParkOut", "CityOut", "wrong_route"), {"ParkOut", "X"})
    assert plan.sections == ("ParkOut", "X", "P1", "CityOut")
    assert (plan.points, plan.flank) == ({"P1": "reverse"}, {"P2": "reverse"})
    assert plan.standing == ("ParkOut", "X")
    assert plan.awaited == ("ParkOut", "X", "P1")
    assert plan.outside == {"CityOut.a": 100}


def test_a_railway_keeps_400_m_along_every_leg():
    plan = plan_movement(site("railway-junction"), Wanted("Onward", "Main", "overrun"), {"Onward"})
    assert plan.clearance == ("P1", "Stub", "Berth", "Outer", "Approach")
    assert plan.outside == {}  # 405 m lie within the site
    plan = plan_movement(site("railway-junction"), Wanted("Berth", "Stub", "line_blocked"), {"Berth"})
    assert {"Main", "Curve", "P2"} <= set(plan.clearance)
    assert plan.outside == {"Onward.b": 400 - 25 - 130 - 25 - 80}


def test_a_tram_further_along_is_not_taken_for_the_one_that_moves():
    plan = plan_movement(site("terminus"), Wanted("Platform1", "In", "assisting"), {"Platform1", "Between"})
    assert plan.standing == ("Platform1",)


def test_a_crossover_is_never_needed_both_ways():
    plan = plan_movement(site("terminus"), Wanted("Platform2", "In", "line_blocked"), ())
    assert plan.points == {"P3": "normal", "P1": "reverse"}


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [
        (Wanted("ParkOut", "HarbourOut", "overrun"), "no path leads"),
        (Wanted("ParkOt", "CityOut", "overrun"), "ParkOut"),
        (Wanted("X", "X", "overrun"), "another piece"),
        (Wanted("X", "CityOut", "hurry"), "reason"),
        (Wanted("X", "CityOut", "overrun", "hurry"), "exception"),
        (Wanted("X", "CityOut", "overrun", inspected=("Q",)), "section"),
        (Wanted("X", "CityOut", "overrun", "right_direction"), "still in the wrong direction"),
    ],
)
def test_a_refusal_gives_its_cause(wanted, cause):
    with pytest.raises(ValueError, match=cause):
        plan_movement(site("junction"), wanted, ())


def test_the_briefing_follows_the_path():
    railway = site("railway-junction")
    lines = briefing(railway, plan_movement(railway, Wanted("Onward", "Stub", "tram_failed"), ()))
    text = "\n".join(lines)
    assert "Your limit is the far end of Stub (Stub.a), 225 m past the end of Onward" in text
    assert all(words in text for words in ("leading cab", "horn", "caution"))
    first, second = (line for line in lines if line.startswith("Points"))
    assert "P3 (facing, set ahead)" in first and "24 km/h (15 mph)" in first and "secured" in first
    assert "P1 (trailing)" in second and "secured" not in second


def test_the_briefing_keeps_a_lower_limit_and_names_signals_to_pass():
    slow = parse_site(shipped.site_path("terminus").read_text().replace("25km/h", "10km/h"))
    text = "\n".join(briefing(slow, plan_movement(slow, Wanted("Platform1", "In", "line_blocked"), ())))
    assert "10 km/h (6 mph)" in text and "Pass signal S2 at stop" in text
