"""The top of a site file."""

from typing import Annotated, Literal

from pydantic import Field

from interlocking.files.document import Schema
from interlocking.files.quantities import Metres, MetresPerSecond2, Milliseconds
from interlocking.site.schema.blocks import Block
from interlocking.site.schema.controllers import Controller, Detector
from interlocking.site.schema.crossings import Crossing
from interlocking.site.schema.layout import GroundFrame, Piece, RouteOptions, Section, Signal
from interlocking.site.schema.movements import Movements
from interlocking.site.schema.single_lines import SingleLine
from interlocking.site.schema.streets import Street
from interlocking.site.schema.terms import Detection, Length, Name, Speed

Time = Annotated[Milliseconds, Field(gt=0)]


class Vehicle(Schema):
    length: Length | None = None
    braking: Annotated[MetresPerSecond2, Field(gt=0)] | None = Field(None, description="Service braking.")
    reaction: Milliseconds = Field(1500, description="The driver's.")
    brake_response: Milliseconds = 500


class Protection(Schema):
    flank: bool = True
    flank_reach: Metres = Field(100.0, description="How far from a route flank points are looked for.")
    overlap: Metres | None = Field(None, description="Beyond each exit signal. The rulebook's by default.")


class Timing(Schema):
    steady: Time = Field(1000, description="How long a section must be clear before it is believed.")
    release: Time | None = Field(None, description="How long locking outlives a cancellation.")
    stand: Time = Field(10_000, description="Added to a slow run through a section, to prove a tram stood.")
    throw: Time = Field(6000, description="The longest that a point motor may run.")
    stagger: Milliseconds = Field(0, description="The least time between the starts of two point motors.")
    lamp: Time = Field(1000, description="How long a lamp may disagree with its command.")
    patience: Time = Field(60_000, description="How long later calls wait behind one that is obstructed.")


class Gate(Schema):
    exposes: list[str] = Field([], description="The only tags that the gate sees.")
    accepts: list[str] = Field([], description="The only tags that it may set.")


class Hint(Schema):
    """Where the panel draws a piece. What is left out is worked out."""

    row: int | None = Field(None, ge=-99, le=99)
    column: int | None = Field(None, ge=-999, le=999)
    label: str | None = Field(None, max_length=40)


class SiteFile(Schema):
    format: Annotated[int, Field(ge=1, le=1)]
    name: str = Field(min_length=1, max_length=120)
    unsafe: str | None = Field(None, description="Why this site is unsafe on purpose. `run` refuses it.")
    rulebook: Literal["nsw-light-rail", "uk-tramway", "uk-railway"] = "nsw-light-rail"
    cycle: Annotated[Milliseconds, Field(ge=1, le=60_000)] = 50
    speed: Speed | None = None
    detection: Detection | None = Field(None, description="Of every section that does not say.")
    vehicle: Vehicle = Vehicle()
    protection: Protection = Protection()
    timing: Timing = Timing()

    track: dict[Name, Piece] = {}
    links: list[tuple[str, str]] = []
    buffers: list[str] = Field([], description="Unlinked ends that are buffer stops, not boundaries.")
    sections: dict[Name, Section] = {}
    signals: dict[Name, Signal] = {}
    routes: dict[str, RouteOptions] = {}
    modes: list[Name] = Field([], description="Operating modes. A start is in the first.")
    detectors: dict[Name, Detector] = {}
    controllers: dict[Name, Controller] = {}
    single_lines: dict[Name, SingleLine] = {}
    crossings: dict[Name, Crossing] = {}
    streets: dict[Name, Street] = {}
    ground_frames: dict[Name, GroundFrame] = {}
    blocks: dict[Name, Block] = {}
    movements: Movements = Movements()
    diagram: dict[Name, Hint] = {}

    inputs: list[str] = []
    outputs: list[str] = []
    rules: dict[str, str] = {}
    replaces: list[str] = Field([], description="Equipment whose generated rungs give way to `rules`.")
    never: dict[str, str] = {}
    gates: dict[Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,23}$")], Gate] = {}
