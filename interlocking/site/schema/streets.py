"""Street junctions, which the road authority's controller drives."""

from interlocking.files.document import Schema
from interlocking.site.schema.terms import Spot


class Street(Schema):
    over: list[Spot]
