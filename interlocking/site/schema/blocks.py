"""Absolute block sections."""

from typing import Self

from pydantic import Field, model_validator

from interlocking.files.document import Schema
from interlocking.files.quantities import Milliseconds
from interlocking.site.schema.terms import Name


class Block(Schema):
    """This post's end of one line's block section."""

    section_signal: Name | None = Field(None, description="Sending: the signal that line clear frees.")
    home: Name | None = Field(None, description="Accepting: the first stop signal that a train comes to.")
    cancel: Milliseconds = Field(120_000, ge=10_000, description="How long a cancellation takes unaided.")

    @model_validator(mode="after")
    def _one_end(self) -> Self:
        if (self.section_signal is None) == (self.home is None):
            raise ValueError("a block needs exactly one of `section_signal` and `home`")
        return self
