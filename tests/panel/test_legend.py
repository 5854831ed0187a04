"""The legend copies one of each symbol that says what it means. So every shape on a diagram must say so."""

from collections import defaultdict
from functools import cache
from xml.etree.ElementTree import fromstring

from interlocking import shipped
from interlocking.drawing.diagram.draw import draw
from interlocking.principles.assemble import build_logic, load_logic
from interlocking.site.site import parse_site
from tests.generator.draft import site_text
from tests.generator.sites import generate

# Words, what takes a click, the housing that the legend copies with an aspect, and what only paper shows.
NO_SYMBOLS = {"name", "way", "touch", "head", "head foreign", "rail fixed"}


def shapes(parent, symbol=None):
    """Each shape with the symbol that it is part of. A state inside a symbol would be a symbol of its own."""
    for child in parent:
        within = child if child.get("data-means") else None if "data-when" in child.attrib else symbol
        if child.tag.endswith("}g"):
            yield from shapes(child, within)
        elif child.get("class") not in NO_SYMBOLS:
            yield child, within


@cache
def drawn():
    logics = [load_logic(shipped.site_path(name)) for name in shipped.site_names()]
    logics += [build_logic(parse_site(site_text(generate(seed).spec))) for seed in range(4)]
    return [list(shapes(fromstring(draw(each.site, each.table, each.program).svg))) for each in logics]


def test_every_shape_on_the_diagram_says_what_it_means():
    assert {shape.get("class") for site in drawn() for shape, symbol in site if symbol is None} == set()
    meanings = {symbol.get("data-means") for site in drawn() for _, symbol in site}
    assert "T-lights: the points beyond are not detected" in meanings


def test_one_copy_can_stand_for_all_that_mean_the_same():
    for site in drawn():
        parts, looks = defaultdict(set), defaultdict(set)
        for shape, symbol in site:
            parts[symbol].add(shape.get("class"))
        for symbol, classes in parts.items():
            looks[symbol.get("data-means")].add(frozenset(classes))
        assert {means: each for means, each in looks.items() if len(each) > 1} == {}
