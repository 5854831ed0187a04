"""Where trams meet road users: street junctions, crossings and their T-lights."""

from collections import Counter
from xml.etree.ElementTree import Element

from interlocking.drawing.diagram.canvas import Canvas, Term, disc, line, plate, words
from interlocking.drawing.diagram.rails import spot
from interlocking.drawing.diagram.signals import HEAD_PX, stand
from interlocking.drawing.layout.geometry import Box, along, bounds, length
from interlocking.drawing.layout.shapes import Legs
from interlocking.site.crossings import plans
from interlocking.site.site import Site
from interlocking.site.track import End

T_LIGHT_PX = 41
_VERGE_PX = 40  # how far a road is drawn beyond the track


def t_lights(site: Site) -> dict[str, End]:
    lights = [each.t_lights for each in site.spec.streets.values()]
    lights += [each.t_lights for each in site.spec.crossings.values()]
    return {name: End(*at.rsplit(".", 1)) for each in lights for name, at in each.items()}


def _t_light(canvas: Canvas, legs: Legs, name: str, look: str, *demands: str) -> tuple[Element, complex]:
    """Where a signal has the left of the track, it stands on the right."""
    item, end = canvas.item(canvas.wayside, "T-light", name), t_lights(canvas.site)[name]
    signalled = end in canvas.track.signal_ends.values()
    corner, head, way = stand(canvas, item, legs[end], length(legs[end]), T_LIGHT_PX, right=signalled)
    called = canvas.show(item, *((f"{name}.{demand}",) for demand in demands), means="T-lights: a tram calls")
    disc(called, "called", corner, 4)
    canvas.later_behind(item, name, corner, way)
    plate(item, look, Box.around(head, HEAD_PX, HEAD_PX), 4)
    if not canvas.live:
        words(item, "tee", head, "T")
    return item, head


def draw_streets(canvas: Canvas, legs: Legs) -> None:
    """The road authority lights a street's T-lights, so their aspect is not known here, only their demand."""
    track = canvas.track
    for name, street in canvas.site.spec.streets.items():
        for light in street.t_lights:
            item, head = _t_light(canvas, legs, light, "head foreign", "advance", "stop_line")
            detected = f"{light}.points_detected"
            lit = canvas.show(
                item, (detected,), means="T-lights: lit by the road authority; aspect not known"
            )
            words(lit, "tee", head, "T")
            unset = canvas.show(item, (f"!{detected}",), means="T-lights: the points beyond are not detected")
            words(unset, "letter unknown", head, "?")
        steps = [step for piece in street.over for end in track.ends(piece) for step in track.steps_from(end)]
        road = line(canvas.ground, "roadway", *(legs[step.entry][:0:-1] + legs[step.exit] for step in steps))
        canvas.symbol(road, "Layout: track in a street junction")
        states: dict[str, list[Term]] = {"degraded": [(f"{name}.degraded",)]}
        if street.reversals:
            states |= {"road stopped": [(f"{name}.road_held",)], "stopping road": [(f"!{name}.road_free",)]}
        box = bounds([legs[step.entry][0] for step in steps])
        canvas.tablet("street", name, states, "street", complex((box.left + box.right) / 2, box.top - 46), -1)


def draw_crossings(canvas: Canvas, legs: Legs) -> None:
    carried = Counter(place.piece for each in canvas.site.spec.crossings.values() for place in each.over)
    for plan in plans(canvas.site):
        name, over = plan.name, plan.spec.over
        # The layout stands the middles of its pieces abreast, so that the road is straight there.
        if all(carried[place.piece] == 1 for place in over):
            centres = [legs[canvas.track.ends(place.piece)[0]][0] for place in over]
        else:
            centres = [spot(canvas, legs, place.piece, place.at + plan.width_m / 2)[0] for place in over]
        across = 1j * along(legs[canvas.track.ends(over[0].piece)[0]], 0)[1]
        across *= 1 if across.imag > 0 else -1
        centres.sort(key=lambda centre: (centre / across).real)
        road = [centres[0] - _VERGE_PX * across, *centres, centres[-1] + _VERGE_PX * across]
        item = canvas.item(canvas.ground, "crossing", name)
        paving = canvas.group(item, f"Layout: {plan.spec.kind} crossing")
        line(paving, "roadway", road)
        line(paving, "lane" if plan.spec.kind == "road" else "zebra", road)
        line(item, "touch", road)
        canvas.reserve(bounds([point + side * across * 1j for point in road for side in (-13, 13)]))
        states: dict[str, list[Term]] = {
            "held closed": [(f"{name}.closed", f"{name}.held")],
            "closed": [(f"{name}.closed",)],
            "amber": [(f"{name}.amber",)],
            "at stop": [(f"!{name}.go",)],
        }
        canvas.tablet("crossing", name, states, "open", road[0] - 12 * across, -1)
        for light in plan.spec.t_lights:
            _driven_t_light(canvas, legs, light)


def _driven_t_light(canvas: Canvas, legs: Legs, name: str) -> None:
    """All three aspects are a T, so each has its initial beside it."""
    item, head = _t_light(canvas, legs, name, "head", "wanted")
    lit = {
        "white": (f"{name}.white",),
        "yellow": (f"{name}.yellow",),
        "red": (f"!{name}.white", f"!{name}.yellow"),
    }
    for colour, term in lit.items():
        aspect = canvas.show(item, term, means=f"T-lights: {colour} T")
        line(aspect, f"bar tee {colour}", [head - 7 - 6j, head + 5 - 6j], [head - 1 - 6j, head - 1 + 7j])
        words(aspect, "initial", head + 6 + 5j, colour[0].upper())
