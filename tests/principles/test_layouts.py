"""Awkward layouts carry traffic."""

import pytest

from interlocking.emulator.random_run import run_random
from interlocking.principles.assemble import build_logic
from tests.site.layouts import LAYOUTS, site
from tests.weaken import refutes, replaced


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "ring"])
def test_no_tram_is_stranded(layout):
    report = run_random(build_logic(site(*LAYOUTS[layout])), 1, 15 * 60_000)
    assert report.findings == [], "\n".join(report.lines)
    assert report.through >= 5


def test_a_route_that_crosses_itself_is_used_as_soon_as_its_tram_is_on_the_diamond():
    logic = build_logic(site(*LAYOUTS["figure of eight"]))
    late = replaced(logic, "S1-B.set", "S1-B.granted or (S1-B.set and not S1.cancel and L.free)")
    assert refutes(late, "R8 S1-B one tram")
