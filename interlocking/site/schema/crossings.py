"""Road and pedestrian crossings on segregated track."""

from typing import Literal

from interlocking.files.document import Schema
from interlocking.site.schema.terms import Spot


class Crossing(Schema):
    kind: Literal["road", "pedestrian"] = "road"
    over: list[Spot]
