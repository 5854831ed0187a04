"""Single lines, crossings, streets and railway working: the proof notices the loss of each guard."""

import pytest

from interlocking import shipped
from interlocking.principles.assemble import load_logic
from interlocking.site.briefing import briefing
from interlocking.site.movement import Wanted, plan_movement
from tests.emulator.sites import passes
from tests.weaken import refutes, replaced, without


@pytest.mark.parametrize(
    ("name", "coil", "contact", "refuted"),
    [
        ("single-line", "S1.has_line", "West.all_out", "L1 S2 one direction"),
        ("single-line", "S1.has_line", "S1.expecting", "L1 S2 one direction"),
        ("single-line", "S1.set", "West.in_2", "L1 S1 count"),
        ("single-line", "S1.granted", "S2.owed", "L2 West precedence"),
        ("single-line", "West.spas", "S2.passed", "L3 S2 indicators"),
        ("single-line", "S2.open", "P1.normal", "P8 S2 points"),
        ("single-line", "S1.called", "Cutting.protected", "W1 S1 kept out"),
        ("single-line", "S1.opposes", "S1.expecting", "W1 S1 kept out"),
        ("terminus", "P2.starting", "P1.starting", "P5 P2 in turn"),
        ("railway-junction", "GF.release", "Trap.free", "M5 GF under a train"),
        ("railway-junction", "S2-Far/call-on.platform_taken", "Far.stood", "M3 S2-Far/call-on platform"),
        ("crossing", "Road.kept", "DownRoad.run_over", "W4 Road movement"),
        ("crossing", "T1.due", "T1.wanted", "X1 T1 called"),
        ("crossing", "T1.white", "Road.closed", "X2 T1 road stopped"),
        ("crossing", "Road.closed", "Road.stop_lit", "X2 Road closed"),
        ("crossing", "Road.approached", "DownToRoad.free", "X3 Road approach"),
        ("crossing", "T1.white", "T1.spent", "X4 T1 one tram"),
        ("crossing", "Road.safe", "T1.rested", "X5 T1 time to stop"),
        ("crossing", "Road.safe", "Road.empty", "X5 Road single failure on DownRoad"),
        ("crossing", "T1.workable", "DownRoad.protected", "W1 T1 kept out"),
    ],
)
def test_the_proof_misses_no_guard(name, coil, contact, refuted):
    assert refutes(without(load_logic(shipped.site_path(name)), coil, contact), refuted)


def test_the_proof_notices_a_wrong_route_letter():
    assert refutes(
        replaced(load_logic(shipped.site_path("terminus")), "S1.letter_2", "S1.proceed"), "S2 S1 letter 2"
    )


def test_the_briefing_names_each_crossing_by_its_kind():
    site = load_logic(shipped.site_path("crossing")).site
    told = " ".join(briefing(site, plan_movement(site, Wanted("DownEast", "DownWest", "fire"), ()), ["Road"]))
    assert told.index("Path") < told.index("Road")
    assert "Pedestrian crossing Path" in told and "Road is worked locally" in told


SHUNT = """
format: 1
name: Shunt
rulebook: uk-railway
speed: 25km/h
timing: {release: 10s}
track: {A: {length: 150m}, B: {length: 150m}, C: {length: 150m}}
links: [[A.b, B.a], [B.b, C.a]]
signals: {Sh: {at: A.b, kind: shunt}, S: {at: B.b}}
"""


def test_a_shunt_signal_admits_one_movement_and_shows_no_main_aspect(tmp_path):
    steps = """
    - command: Sh-S.request
    - {expect: Sh.shunt and Sh.shows_proceed, within: 2s}
    - tram: {name: A, enters: A.a}
    - {expect: A.at_S and not Sh.shunt, within: 90s, throughout: 30s}
    """
    passes(tmp_path, steps, site=SHUNT)
    outputs = load_logic(tmp_path / "site.yaml").program.outputs
    assert [tag for tag in outputs if tag.startswith("Sh.")] == ["Sh.shunt"]
