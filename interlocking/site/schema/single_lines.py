"""Single lines."""

from pydantic import Field

from interlocking.files.document import Schema
from interlocking.site.schema.terms import Name


class SingleLine(Schema):
    signals: list[Name] = Field(
        min_length=2, max_length=2, description="The one at each end. The first wins simultaneous calls."
    )
    following: int = Field(0, ge=0, le=3, description="How many trams may follow the first in one turn.")
