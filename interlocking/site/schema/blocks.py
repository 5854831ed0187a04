"""Absolute block sections, and connections that are released to others."""

from interlocking.files.document import Schema


class Block(Schema):
    at: str
