"""Local point controllers and their detectors."""

from typing import Literal

from interlocking.site.schema.terms import Spot


class Detector(Spot):
    kind: Literal["loop", "mass"] = "loop"


class Controller(Spot):
    pass
