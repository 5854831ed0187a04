"""Names and values that several parts of a site file use."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from interlocking.files.document import Schema
from interlocking.files.quantities import Metres, MetresPerSecond
from interlocking.files.zones import zone

_NAME = re.compile(r"\w[\w:/+-]*( [\w:/+-]+)*")
_GRADIENT = re.compile(r"([-+]?)(?:(\d{1,2}(?:\.\d+)?) ?%|1 in ([1-9]\d{0,5}))", re.ASCII)


def _name(text: str) -> str:
    if not _NAME.fullmatch(text) or len(text) > 64:
        raise ValueError(f"'{text}' is not a name: use up to 64 letters, digits, spaces and _ - : / +")
    return text


def _gradient(text: object) -> float:
    match = _GRADIENT.fullmatch(str(text).strip())
    if not match:
        raise ValueError(f"'{text}' is not a gradient such as 2%, -0.5% or 1 in 260")
    slope = float(match[2]) / 100 if match[2] else 1 / int(match[3])
    return -slope if match[1] == "-" else slope


Name = Annotated[str, AfterValidator(_name)]
Timezone = Annotated[str, AfterValidator(lambda text: zone(text).key)]
Gradient = Annotated[float, BeforeValidator(_gradient), WithJsonSchema({"type": "string"})]
Length = Annotated[Metres, Field(gt=0)]
Speed = Annotated[MetresPerSecond, Field(gt=0)]
Lie = Literal["normal", "reverse"]
Hand = Literal["ahead", "left", "right"]
Detection = Literal["axle_counter", "track_circuit", "none"]
LIES: tuple[Lie, Lie] = ("normal", "reverse")
POWERED = ("power", "local")  # the ways of working points in which the interlocking drives a motor


def other(lie: Lie) -> Lie:
    return "reverse" if lie == "normal" else "normal"


class Spot(Schema):
    """A place on the track."""

    piece: Name = Field(description="The piece that it is on.")
    at: Metres = Field(0.0, description="From the piece's first end: a, toe or a1.")
