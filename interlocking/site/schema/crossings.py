"""Road and pedestrian crossings on segregated track."""

from typing import Literal

from pydantic import Field

from interlocking.files.document import Schema
from interlocking.files.quantities import Milliseconds
from interlocking.site.schema.terms import Length, Name, Spot


class Crossing(Schema):
    kind: Literal["road", "pedestrian"] = "road"
    over: list[Spot] = Field(min_length=1, description="Where it begins on each track, in order across.")
    width: Length | None = Field(None, description="How far it reaches on along each track.")
    length: Length | None = Field(None, description="From the road users' stop line to clear of all tracks.")
    t_lights: dict[Name, str] = Field(
        {}, description="Each T-light, and the end by which trams come onto a piece in `over`, such as A.b."
    )
    call_distance: Length | None = Field(None, description="From each T-light back to its advance loop.")
    audible: bool = Field(False, description="A warning sounds while it is closed for a tram.")
    green: Milliseconds = Field(7000, ge=1000, description="The least that a call leaves road users.")
    amber: Milliseconds = Field(3000, ge=3000, description="Their warning, before their stop aspect.")
    clearance: Milliseconds | None = Field(None, description="From their stop aspect to a white T.")
    white: Milliseconds = Field(30_000, ge=5000, description="The longest that a white T waits for a tram.")
    yellow: Milliseconds | None = Field(None, ge=1000, description="Between a white T and a red one.")
    all_red: Milliseconds | None = Field(None, ge=1000, description="From a red T to their proceed aspect.")
    timeout: Milliseconds = Field(60_000, description="How long approaching trams may keep them waiting.")
