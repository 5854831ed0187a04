"""Local point controllers: their loops and mass detectors, and the indicators that drivers see."""

from interlocking.drawing.diagram.canvas import Canvas, disc, line, words
from interlocking.drawing.diagram.rails import spot
from interlocking.drawing.diagram.signals import bar, stand
from interlocking.drawing.layout.geometry import bounds
from interlocking.drawing.layout.shapes import Legs
from interlocking.site.track import End

INDICATOR_PX = 41


def draw_detectors(canvas: Canvas, legs: Legs) -> None:
    """A loop is an oblong across the track and a mass detector a lozenge. A tram fills them."""
    for name, detector in canvas.site.spec.detectors.items():
        at, way = spot(canvas, legs, detector.piece, detector.at + detector.length / 2)
        corners = (-6 - 9j, 6 - 9j, 6 + 9j, -6 + 9j) if detector.kind == "loop" else (-9, -10j, 9, 10j)
        shape = [at + way * corner for corner in (*corners, *corners[:2])]
        item = canvas.item(canvas.wayside, "detector", name)
        disc(item, "touch", at, 13)
        what = "Point controllers: " + ("loop" if detector.kind == "loop" else "mass detector")
        canvas.symbol(line(item, "loop", shape), f"{what}, clear")
        line(canvas.show(item, (f"{name}.occupied",), means=f"{what}, under a tram"), "loop covered", shape)
        unread = canvas.show(item, (f"!{name}.occupied", f"!{name}.clear"), means=f"{what}, not read")
        words(unread, "letter unknown", at, "?")
        canvas.reserve(bounds(shape).grown(2))
        canvas.later(item, name, at + 7, 1)


def draw_indicators(canvas: Canvas, legs: Legs) -> None:
    """Round, to tell them from signals. Each stands at the toe."""
    for name in (name for name, piece in canvas.track.points.items() if piece.indicator):
        item = canvas.item(canvas.wayside, "indicator", name)
        corner, head, _ = stand(canvas, item, legs[End(name, "toe")][::-1], 0, INDICATOR_PX)
        disc(item, "head", head, 11)
        dark = canvas.show(item, (f"!{name}.indicator_left", f"!{name}.indicator_right"))
        canvas.symbol(dark, "Point controllers: indicator at stop")
        bar(dark, head, "stop", canvas.site.rulebook.stop_colour, 6)
        for hand in ("left", "right"):
            means = f"Point controllers: points set and locked to the {hand}"
            bar(canvas.show(item, (f"{name}.indicator_{hand}",), means=means), head, hand, "white", 6)
        called = canvas.show(item, (f"{name}.call_received",), means="Point controllers: call received")
        disc(called, "called", corner, 4)
