"""Single lines."""

from interlocking.files.document import Schema
from interlocking.site.schema.terms import Name


class SingleLine(Schema):
    signals: list[Name]
