"""What is given over to others: ground frames."""

from interlocking.panel.diagram.canvas import Canvas
from interlocking.panel.layout.shapes import Legs
from interlocking.site.track import End


def draw_frames(canvas: Canvas, legs: Legs) -> None:
    for name, frame in canvas.site.spec.ground_frames.items():
        states = {"released": [(f"{name}.released",)], "not locked": [(f"!{name}.levers_locked",)]}
        toe = legs[End(frame.points[0], "toe")]
        canvas.tablet("ground frame", name, states, "locked", toe[-1] + 40j + (toe[-1] - toe[0]).real, 1)
