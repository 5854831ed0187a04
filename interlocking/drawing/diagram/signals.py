"""Signals. Each stands to the left of the trams that it governs, and its arm points their way."""

from xml.etree.ElementTree import Element

from interlocking.drawing.diagram.canvas import BADGE_PX, Canvas, Term, disc, line, plate, text_width, words
from interlocking.drawing.layout.geometry import Box, Path, along, bounds, length
from interlocking.drawing.layout.shapes import Legs
from interlocking.ladder.program import Program

HEAD_PX = 22
_ARM_PX = 19
_SMALL_PX = 17  # a route letter, an indicator or a call-on light
_OFFSET_PX = 21  # from the track to the middle of the head
_UNPROVED = "Signals: not proved to be at stop"
BARS = {"stop": 1 + 0j, "ahead": 1j, "left": (1 + 1j) / 2**0.5, "right": (-1 + 1j) / 2**0.5}


def _extras(program: Program, name: str) -> list[str]:
    """The small lights beside the head."""
    outputs = [tag.partition(".")[2] for tag in program.outputs if tag.startswith(f"{name}.")]
    kinds = {"letter": "letter_", "indicator": "indicator_", "call_on": "call_on", "train_stop": "train_stop"}
    return [
        kind
        for kind, start in kinds.items()
        if any(o.startswith(start) and o != "call_received" for o in outputs)
    ]


def _head_px(program: Program, name: str) -> float:
    return HEAD_PX + 16 * (f"{name}.double_yellow" in program.index)


def _length_px(program: Program, name: str) -> float:
    return _ARM_PX + _head_px(program, name) + _SMALL_PX * len(_extras(program, name))


def room_px(program: Program, name: str) -> float:
    return _length_px(program, name) + text_width(name) + BADGE_PX + 14


def bar(parent: Element, centre: complex, aspect: str, colour: str, reach: float = 7) -> None:
    """Upright, as the driver sees it."""
    line(parent, f"bar {colour}", [centre - BARS[aspect] * reach, centre + BARS[aspect] * reach])


def _at_stop(canvas: Canvas, parent: Element, name: str, centre: complex, means: str) -> Element:
    """Stop is shown only while it is proved. Otherwise the head shows a question mark."""
    if not canvas.has(f"{name}.proceed"):
        canvas.symbol(words(parent, "letter unknown", centre, "?"), _UNPROVED)
        return canvas.show(parent)
    proofs = [tag for tag in (f"{name}.at_stop", f"{name}.stop_lit") if canvas.has(tag)]
    unproved: list[Term] = [(f"!{name}.proceed", f"!{tag}") for tag in proofs]
    words(canvas.show(parent, *unproved, means=_UNPROVED), "letter unknown", centre, "?")
    return canvas.show(parent, (f"!{name}.proceed", *proofs), means=f"Signals: {means}")


def _bars(canvas: Canvas, item: Element, name: str, centre: complex) -> None:
    book = canvas.site.rulebook
    plate(item, "head", Box.around(centre, HEAD_PX, HEAD_PX), 4)
    if not canvas.live:  # the panel shows stop only while it is proved
        bar(item, centre, "stop", "black")
    bar(_at_stop(canvas, item, name, centre, "stop"), centre, "stop", book.stop_colour)
    for hand, colour in (("ahead", "white"), ("left", book.turn_colour), ("right", book.turn_colour)):
        bar(canvas.show(item, (f"{name}.{hand}",), means=f"Signals: proceed {hand}"), centre, hand, colour)


def _lamp(parent: Element, centre: complex, colour: str) -> None:
    disc(parent, f"lamp {colour}", centre, 7.5)
    words(parent, "mark", centre, colour[0].upper())


def _pair(parent: Element, centre: complex, aspect: str, colour: str, reach: float) -> None:
    """A position light."""
    for sign in (-1, 1):
        disc(parent, f"lamp {colour}", centre + sign * BARS[aspect] * reach, reach * 0.62)


def _colour_lights(canvas: Canvas, item: Element, name: str, centre: complex, way: complex) -> None:
    kind, width = canvas.site.spec.signals[name].kind, _head_px(canvas.program, name)
    plate(
        item,
        "head",
        bounds([centre + way * side * (width - HEAD_PX) / 2 for side in (-1, 1)]).grown(HEAD_PX / 2),
        4 if kind == "shunt" else HEAD_PX / 2,
    )
    if kind == "shunt":
        _pair(_at_stop(canvas, item, name, centre, "shunt signal at stop"), centre, "stop", "red", 5)
        _pair(canvas.show(item, (f"{name}.proceed",), means="Signals: shunt"), centre, "left", "white", 5)
        return
    first = centre - way * (width - HEAD_PX) / 2
    colour, means = ("yellow", "caution") if kind == "distant" else ("red", "stop")
    _lamp(_at_stop(canvas, item, name, first, means), first, colour)
    _lamp(canvas.show(item, (f"{name}.call_on",), means="Signals: stop"), first, "red")
    _lamp(canvas.show(item, (f"{name}.yellow",), means="Signals: caution"), first, "yellow")
    double = canvas.show(item, (f"{name}.double_yellow",), means="Signals: preliminary caution")
    for lamp in (first, first + way * 16):
        _lamp(double, lamp, "yellow")
    _lamp(canvas.show(item, (f"{name}.green",), means="Signals: clear"), first, "green")


def _extra(canvas: Canvas, item: Element, name: str, kind: str, centre: complex) -> None:
    plate(item, "head", Box.around(centre, _SMALL_PX - 2, _SMALL_PX - 2))
    if kind == "letter":
        for tag in canvas.program.outputs:
            if (letter := tag.removeprefix(f"{name}.letter_")) != tag:
                words(
                    canvas.show(item, (tag,), means="Signals: the route's letter"),
                    "letter lit",
                    centre,
                    letter[:2],
                )
    elif kind == "indicator":
        for hand in ("left", "right"):
            lit = canvas.show(item, (f"{name}.indicator_{hand}",), means=f"Signals: route to the {hand}")
            bar(lit, centre, hand, "white", 5)
    elif kind == "call_on":
        lit = canvas.show(item, (f"{name}.call_on",), means="Signals: call on to an occupied line")
        _pair(lit, centre, "left", "white", 3.6)
    else:
        for state, mark in (("raised", "▲"), ("lowered", "▽")):
            arm = canvas.show(item, (f"{name}.train_stop_{state}",), means=f"Signals: train stop {state}")
            words(arm, "letter lit", centre, mark)


def stand(
    canvas: Canvas, item: Element, leg: Path, at_px: float, long: float, right: bool = False
) -> tuple[complex, complex, complex]:
    """A post, short of a place on a leg. Gives its corner, the middle of a head, and the way that it faces.

    Heads stay upright, so on a slant the way is lengthened until one clears the next.
    """
    joint, direction = along(leg, at_px)
    way = direction / max(abs(direction.real), abs(direction.imag))
    beside = (1j if right else -1j) * direction * (abs(direction.real) + abs(direction.imag)) * _OFFSET_PX
    feet = [joint + beside * out - way * (long + back) for out in (1, 1.3, 1.7) for back in range(3, 100, 4)]
    feet.sort(key=lambda foot: abs(foot + way * long - joint))
    count, level = round(long / 14), abs(way.real) >= abs(way.imag)
    size = (long / count - 0.01, HEAD_PX + 2)[:: 1 if level else -1]

    def boxes(foot: complex) -> list[Box]:
        return [Box.around(foot + way * long * (n + 0.5) / count, *size) for n in range(count)]

    corner = feet[canvas.place_group(map(boxes, feet))] + way * 2
    plate(item, "touch", bounds([corner + way * 8, corner + way * (long - 12)]).grown(14), 6)
    distant = "distant" in item.get("class", "")
    post = canvas.group(
        item,
        "Signals: a distant signal's post"
        if distant
        else "Layout: a post, facing the way that trams pass it",
    )
    line(post, "post", [corner - beside * 0.75, corner, corner + way * (_ARM_PX - 2)])
    line(post, "arrow", [corner + direction * point for point in (6 - 4j, 13, 6 + 4j, 6 - 4j)])
    return corner, corner + way * (_ARM_PX - 2 + HEAD_PX / 2), way


def draw_signals(canvas: Canvas, legs: Legs) -> None:
    program = canvas.program
    for name, end in canvas.track.signal_ends.items():
        distant = canvas.site.spec.signals[name].kind == "distant"
        item = canvas.item(canvas.wayside, "distant" if distant else "signal", name)
        corner, first, way = stand(canvas, item, legs[end], length(legs[end]), _length_px(program, name))
        disc(canvas.show(item, (f"{name}.called",), means="Signals: a tram calls"), "called", corner, 4)
        timing = canvas.show(
            item, (f"{name}.cancelled",), means="Signals: cancelled; its route is still locked"
        )
        disc(timing, "timing", corner, 5)
        back, head = first - way * HEAD_PX / 2, _head_px(program, name)
        if canvas.site.rulebook.signals == "bars":
            _bars(canvas, item, name, first)
        else:
            _colour_lights(canvas, item, name, back + way * head / 2, way)
        for index, kind in enumerate(_extras(program, name)):
            _extra(canvas, item, name, kind, back + way * (head + (index + 0.5) * _SMALL_PX))
        canvas.later_behind(
            item, name, corner, way, *(r.name for r in canvas.table.from_signal.get(name, ()))
        )
