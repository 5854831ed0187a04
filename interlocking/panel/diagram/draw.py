"""Draws a whole site."""

from dataclasses import dataclass
from xml.etree.ElementTree import tostring

from interlocking.panel.diagram import rails, signals
from interlocking.panel.diagram.canvas import BADGE_PX, Canvas, text_width
from interlocking.panel.layout.geometry import Box
from interlocking.panel.layout.shapes import Legs, Wishes, lay_out
from interlocking.principles.logic import Logic
from interlocking.site.track import End

_PITCH_PX = 84
_SPREADS = (1.0, 1.15, 1.35, 1.7, 2.2)  # tried in turn, until every label has room


@dataclass(frozen=True)
class Diagram:
    svg: str
    legs: Legs
    boxes: list[Box]  # of labels and symbols
    shown: list[str]  # the tags that it reads


def _room(logic: Logic, end: End) -> float:
    piece = logic.site.track.pieces[end.piece]
    label = text_width(rails.label_of(logic.site, end.piece)) + BADGE_PX + 14
    if piece.kind == "plain":
        spare = max(1, 5 - len(logic.site.track.pieces) / 5)  # a small site has the screen to itself
        return max(label / 2, 26 + min(piece.length / 5, 24) * spare)
    if piece.kind == "points":
        label += rails.LIE_PX
    return max(label / 2, 26 if end.name == "toe" else 44)


def _wishes(logic: Logic, spread: float) -> Wishes:
    track = logic.site.track
    room = {end: _room(logic, end) for piece in track.pieces for end in track.ends(piece)}
    for name, end in track.signal_ends.items():
        needed = signals.room_px(logic, name)
        room[end] = max(room[end], needed * 0.7) if track.pieces[end.piece].kind == "plain" else needed + 30
    busy = {end.piece for end in track.signal_ends.values()}
    return Wishes({end: px * spread for end, px in room.items()}, busy, [], _PITCH_PX * spread**0.5)


def draw(logic: Logic) -> Diagram:
    for spread in _SPREADS:
        canvas, legs = Canvas(logic), lay_out(logic.site, _wishes(logic, spread))
        items = rails.draw_track(canvas, legs)
        signals.draw_signals(canvas, legs)
        rails.draw_names(canvas, legs, items)
        if not canvas.crowded:
            break
    left, top, right, bottom = canvas.extent()
    canvas.root.set("viewBox", f"{left:.0f} {top:.0f} {right - left:.0f} {bottom - top:.0f}")
    return Diagram(tostring(canvas.root, encoding="unicode"), legs, canvas.boxes, list(canvas.shown))
