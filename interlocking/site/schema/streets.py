"""Street junctions, which the road authority's controller drives."""

from pydantic import Field

from interlocking.files.document import Schema
from interlocking.files.quantities import Milliseconds
from interlocking.site.schema.terms import Name


class Street(Schema):
    over: list[Name] = Field(min_length=1, description="The pieces that lie in the road junction.")
    t_lights: dict[Name, str] = Field(
        {}, description="Each T-light, and the end at which trams enter the junction, such as A.b."
    )
    reversals: list[str] = Field([], description="Routes that run against road traffic.")
    clearance: Milliseconds = Field(
        3000, ge=1000, description="How long road traffic is proved stopped before a reversal is signalled."
    )
