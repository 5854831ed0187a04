"""Where trams meet road traffic: street junctions and their T-lights."""

from interlocking.panel.diagram.canvas import Canvas, disc, line, plate, words
from interlocking.panel.diagram.signals import HEAD_PX, stand
from interlocking.panel.layout.geometry import Box, length
from interlocking.panel.layout.shapes import Legs
from interlocking.site.site import Site
from interlocking.site.track import End

T_LIGHT_PX = 41


def street_lights(site: Site) -> dict[str, End]:
    lights = (light for street in site.spec.streets.values() for light in street.t_lights.items())
    return {name: End(*at.rsplit(".", 1)) for name, at in lights}


def draw_streets(canvas: Canvas, legs: Legs) -> None:
    """The road authority lights a street's T-lights, so their aspect is not known here, only their demand."""
    track = canvas.track
    for name, end in street_lights(canvas.site).items():
        item, signalled = canvas.item(canvas.wayside, "t-light", name), end in track.stop_signals
        corner, head, way = stand(canvas, item, legs[end], length(legs[end]), T_LIGHT_PX, right=signalled)
        plate(item, "head foreign", Box.around(head, HEAD_PX, HEAD_PX), 4)
        words(canvas.show(item, (f"{name}.points_detected",)), "tee foreign", head, "T")
        words(canvas.show(item, (f"!{name}.points_detected",)), "letter unknown", head, "?")
        disc(canvas.show(item, (f"{name}.advance",), (f"{name}.stop_line",)), "called", corner, 4)
        canvas.later_behind(item, name, corner, way)
    for name, street in canvas.site.spec.streets.items():
        paths = [legs[end] for piece in street.over for end in track.ends(piece)]
        ways = (step for piece in street.over for end in track.ends(piece) for step in track.steps_from(end))
        pairs = [(legs[step.entry], legs[step.exit]) for step in ways]
        line(canvas.ground, "roadway", *(one[:0:-1] + two for one, two in pairs))
        states = {
            "degraded": [(f"{name}.degraded",)],
            "road stopped": [(f"{name}.road_held",)],
            "stopping road": [(f"!{name}.road_free",)] * canvas.has(f"{name}.road_free"),
        }
        middle = sum(path[0].real for path in paths) / len(paths)
        top = min(point.imag for path in paths for point in path)
        canvas.tablet("street", name, states, "street", complex(middle, top - 36), -1)
