"""Local point controllers and their detectors."""

from typing import Literal

from pydantic import Field

from interlocking.files.document import Schema
from interlocking.site.schema.terms import Length, Lie, Name, Spot


class Detector(Spot):
    kind: Literal["loop", "mass"] = Field(
        "loop", description="A loop hears a tram's leading cab. A mass detector feels any part of a tram."
    )
    length: Length = Field(2.0, description="How far it reaches on from `at`.")


class Controller(Schema):
    call: Name = Field(description="The loop at which trams call the points, and lock them.")
    wait: Name | None = Field(
        None, description="A loop at the stop line. A stored call acts only while its tram stands on it."
    )
    passage: list[Name] = Field(
        min_length=1,
        max_length=2,
        description="The sections or detectors that see a tram through, in the order in which it meets them.",
    )
    codes: dict[Name, Lie] = Field(min_length=1, description="The lie that each route code asks for.")
    platforms: dict[Lie, Name] = Field(
        {}, description="For each lie, the loop or section that a tram leaves as it frees that platform."
    )
    divert: dict[Name, list[Name]] = Field(
        {}, description="For each mode, the codes that get the other platform when their own is taken."
    )
    sighting: Length | None = Field(None, description="From how far a driver can see people on the points.")

    @property
    def loops(self) -> list[str]:
        """Those that hear route codes."""
        return [self.call, *([self.wait] if self.wait else [])]
