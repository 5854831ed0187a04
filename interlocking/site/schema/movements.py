"""Wrong-direction and other unsignalled movements."""

from interlocking.files.document import Schema
from interlocking.files.quantities import Metres


class Movements(Schema):
    clearance: Metres | None = None
