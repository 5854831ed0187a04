import re
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest

from interlocking import shipped
from interlocking.drawing.alarms import alarm_coils
from interlocking.drawing.plan.flat import parts_of
from interlocking.files.errors import InputError
from interlocking.panel.checks import ANY_CHECK, check_before
from interlocking.principles.assemble import build_logic, load_logic
from interlocking.site.route import OVERLAP
from interlocking.site.site import parse_site
from interlocking.site.track import End
from tests.drawing import generated
from tests.drawing.judging import check_legible, crossings, drawn, is_schematic
from tests.generator.sites import generate, site_text

LAYOUTS = Path(__file__).parent / "layouts"
SITES = {name: shipped.site_path(name) for name in shipped.site_names()}
SITES |= {f"layouts/{path.stem}": path for path in sorted(LAYOUTS.glob("*.yaml"))}


def check_site(path):
    diagram = drawn(logic := load_logic(path))
    check_legible(logic, diagram)
    assert crossings(diagram) == []
    assert set(alarm_coils(logic.site, logic.program)) == set(logic.alarms)
    clickable = {element.get("data-subject") for element in fromstring(diagram.svg).iter()}
    worked = {each.subject for each in (*logic.commands.values(), *logic.alarms.values())}
    worked |= {route.exit for route in logic.table.routes.values()}
    # The sections of points, and routes, are reached through their points and signals.
    elsewhere = {"site", "mode", "movement", *logic.table.routes}
    elsewhere |= {logic.site.track.section_of.get(points) for points in logic.site.track.points}
    assert worked - elsewhere <= clickable
    for route in logic.table.routes.values():
        locks = (*route.sections, *[OVERLAP] * bool(route.overlap))
        assert {route.holds(lock).tag for lock in locks} <= set(diagram.shown)
    asked = (command for command in logic.commands.values() if command.confirm and not command.guided)
    assert [command.label for command in asked if check_before(command) == ANY_CHECK] == []
    return diagram


@pytest.mark.parametrize("name", SITES)
def test_a_site_is_legible_and_all_that_can_be_worked_can_be_clicked(name):
    junctions = ("junction", "street-junction", "grand-union")
    assert is_schematic(check_site(SITES[name])) == (name not in junctions)


@pytest.mark.parametrize("file", ["swtbahn-lite/site.yaml", "helsinki/junction.yaml", "gretz/site.yaml"])
def test_a_published_layout_is_legible(shared, file):
    assert is_schematic(check_site(shared / "data" / file)) == ("junction" not in file)


def logics(texts):
    for text in texts:
        try:
            yield build_logic(parse_site(text))
        except InputError:
            continue


def test_track_that_can_be_drawn_without_a_crossing_is():
    found = list(logics(generated.planar(seed, 9) for seed in range(20)))
    assert len(found) > 12
    for logic in found:
        check_legible(logic, diagram := drawn(logic))
        assert crossings(diagram) == []


def test_a_station_whose_hands_are_not_given_is_still_a_flat_schematic():
    # The search from west to east leaves crossings in these, unless it is guided.
    for seed in (6, 14):
        logic = build_logic(parse_site(re.sub(r" +reverse: \w+\n", "", generated.planar(seed, 30))))
        check_legible(logic, diagram := drawn(logic))
        assert crossings(diagram) == [] and is_schematic(diagram)


def test_generated_sites_are_legible_and_flat_where_they_can_be():
    found = list(logics(site_text(generate(seed).spec) for seed in range(10, 16)))
    assert len(found) > 4
    for logic in found:
        check_legible(logic, diagram := drawn(logic))
        assert bool(crossings(diagram)) != all(part.flat for part in parts_of(logic.site.track))


def test_any_tangle_is_legible_and_its_flyovers_are_marked():
    flyovers = 0
    for logic in logics(generated.tangle(seed) for seed in range(30)):
        check_legible(logic, diagram := drawn(logic))
        flyovers += (count := len(crossings(diagram)))
        assert bool(count) != all(part.flat for part in parts_of(logic.site.track))
        assert diagram.svg.count('class="parapet"') == 2 * count
    assert flyovers


def centres(hints=""):
    legs = drawn(build_logic(parse_site(shipped.site_path("junction").read_text() + hints))).legs
    return {end.piece: leg[0] for end, leg in legs.items()}


def test_the_hand_of_points_decides_their_side_unless_hints_say_otherwise():
    at = centres()
    assert at["CityOut"].real < at["HarbourOut"].real and at["HarbourOut"].imag < at["ParkOut"].imag
    at = centres("diagram: {CityOut: {column: 9}, HarbourOut: {column: 0}}")
    assert at["CityOut"].real - at["HarbourOut"].real == pytest.approx(900)
    at = centres("diagram: {ParkOut: {row: 0}, HarbourOut: {row: 2}}")
    assert at["HarbourOut"].imag > at["ParkOut"].imag


def test_points_show_only_the_leg_that_is_detected():
    logic = load_logic(shipped.site_path("junction"))
    diagram, tags = drawn(logic), logic.program.tags
    (item,) = (e for e in fromstring(diagram.svg).iter() if e.get("data-subject") == "P1")
    blades = diagram.legs[End("P1", "toe")][0]

    def joined(*true):
        """The far ends of the rails that are seen to pass through the blades."""
        for group in item:
            terms = [term.split() for term in group.get("data-when", "0 !0").split("|")]
            if any(all((tags[int(w.lstrip("!"))] in true) != (w[0] == "!") for w in t) for t in terms):
                for path in (child.get("d") for child in group if child.get("class") == "rail"):
                    points = [complex(*map(float, pair.split(","))) for pair in path[1:].split()]
                    yield from (points[-1] for point in points[1:-1] if abs(point - blades) < 0.1)

    for lie in ("normal", "reverse"):
        (end,) = joined(f"P1.{lie}")
        assert abs(end - diagram.legs[End("P1", lie)][-1]) < 3
    assert list(joined()) == []
