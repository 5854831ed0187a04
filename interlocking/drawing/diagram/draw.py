"""Draws a whole site."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import tostring

from interlocking.drawing.arrange import arrangement
from interlocking.drawing.diagram import controllers, findings, rails, releases, roads, signals
from interlocking.drawing.diagram.canvas import Canvas
from interlocking.drawing.layout.geometry import Box
from interlocking.drawing.layout.shapes import Legs
from interlocking.ladder.program import Program
from interlocking.site.checks import Finding
from interlocking.site.site import Site
from interlocking.site.table import ControlTable

_SPREADS = (1, 1.15, 1.35, 1.7, 2.2)  # tried in turn, until every label has room
_EQUIPMENT = (
    controllers.draw_detectors,
    roads.draw_crossings,
    signals.draw_signals,
    controllers.draw_indicators,
    roads.draw_streets,
    releases.draw_frames,
    releases.draw_single_lines,
    releases.draw_blocks,
)


@dataclass(frozen=True)
class Diagram:
    svg: str
    legs: Legs
    boxes: list[Box]  # of labels and symbols
    shown: list[str]  # the tags that it reads


def draw(
    site: Site, table: ControlTable, program: Program, found: Sequence[Finding] = (), live: bool = True
) -> Diagram:
    """The program need not be the one that this release makes of the site. A tag that it lacks reads false."""
    lay_out = arrangement(site, program, live)
    for spread in _SPREADS:
        canvas, legs = Canvas(site, table, program, live), lay_out(spread)
        items = rails.draw_track(canvas, legs)
        for equipment in _EQUIPMENT:
            equipment(canvas, legs)
        findings.draw_findings(canvas, legs, found)
        for name in canvas.waiting:
            name()
        rails.draw_names(canvas, legs, items)
        rails.draw_ways(canvas, legs)
        if not canvas.crowded:
            break
    left, top, right, bottom = canvas.extent()
    canvas.root.set("viewBox", f"{left:.0f} {top:.0f} {right - left:.0f} {bottom - top:.0f}")
    return Diagram(tostring(canvas.root, encoding="unicode"), legs, canvas.boxes, list(canvas.shown))
