"""Wrong-direction and other unsignalled movements."""

from pydantic import Field

from interlocking.files.document import Schema
from interlocking.files.quantities import Metres


class Movements(Schema):
    clearance: Metres | None = Field(None, description="Kept beyond the limit. The rulebook's by default.")
