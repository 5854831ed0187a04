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
from interlocking.site.schema.terms import Detection, Length, Name, Speed, Timezone

Time = Annotated[Milliseconds, Field(gt=0)]


class Vehicle(Schema):
    length: Length | None = Field(None, description="Of the longest vehicle. The rulebook's by default.")
    braking: Annotated[MetresPerSecond2, Field(gt=0)] | None = Field(None, description="Service braking.")
    reaction: Milliseconds = Field(1500, description="The driver's.")
    brake_response: Milliseconds = Field(500, description="From applying the brake to its taking hold.")


class Protection(Schema):
    flank: bool = Field(True, description="Routes set and lock flank points.")
    flank_reach: Metres = Field(100.0, description="How far from a route flank points are looked for.")
    strict_flank: bool | None = Field(
        None, description="Flank points never yield to a parallel move. The rulebook's choice by default."
    )
    overlap: Metres | None = Field(None, description="Beyond each exit signal. The rulebook's by default.")
    direction_locking: bool = Field(True, description="No route brings together trams that could not pass.")


class Timing(Schema):
    steady: Time = Field(1000, description="How long a section must be clear before it is believed.")
    release: Time | None = Field(None, description="How long locking outlives a cancellation.")
    stand: Time = Field(10_000, description="Added to a slow run through a section, to prove a tram stood.")
    throw: Time = Field(6000, description="The longest that a point motor may run.")
    stagger: Milliseconds = Field(0, description="The least time between the starts of two point motors.")
    lamp: Time = Field(1000, description="How long a lamp may disagree with its command.")
    patience: Time = Field(60_000, description="How long later calls wait behind one that is obstructed.")
    wait: Time = Field(300_000, description="How long a tram may wait or stand before an alarm.")


class Gate(Schema):
    exposes: list[str] = Field([], description="The only tags that the gate sees.")
    accepts: list[str] = Field([], description="The only tags that it may set.")


class Hint(Schema):
    """Where the panel draws a piece. What is left out is worked out."""

    row: int | None = Field(None, ge=-99, le=99, description="Its track on the diagram.")
    column: int | None = Field(None, ge=-999, le=999, description="Its place from left to right.")
    label: str | None = Field(None, max_length=40, description="Shown in place of its name.")


class SiteFile(Schema):
    format: Annotated[int, Field(ge=1, le=1)] = Field(description="The version of this format: 1.")
    name: str = Field(min_length=1, max_length=120, description="For the panel, the record and documents.")
    unsafe: str | None = Field(None, description="Why this site is unsafe on purpose. `run` refuses it.")
    rulebook: Literal["nsw-light-rail", "uk-tramway", "uk-railway"] = Field(
        "nsw-light-rail", description="Its aspects, defaults and design checks."
    )
    timezone: Timezone = Field(
        "UTC", description="Such as Australia/Sydney, for the times that people see. The record stays in UTC."
    )
    cycle: Annotated[Milliseconds, Field(ge=1, le=60_000)] = Field(
        50, description="From one scan to the next."
    )
    speed: Speed | None = Field(None, description="The limit. The rulebook's by default.")
    detection: Detection | None = Field(None, description="Of every section that does not say.")
    vehicle: Vehicle = Field(Vehicle(), description="What stopping distances are worked out from.")
    protection: Protection = Field(Protection(), description="Flanks, overlaps and direction locking.")
    timing: Timing = Field(Timing(), description="The logic's timers.")

    track: dict[Name, Piece] = Field({}, description="The pieces, by name.")
    links: list[tuple[str, str]] = Field(
        [], description="Pairs of ends that are joined, such as [A.b, P1.toe]."
    )
    buffers: list[str] = Field([], description="Unlinked ends that are buffer stops, not boundaries.")
    bearings: dict[str, Annotated[float, Field(ge=0, le=360)]] = Field(
        {},
        description="For the drawing: the compass bearing, in degrees, on which track leaves at a boundary.",
    )
    boundaries: dict[str, Literal["in", "out", "both", "closed"]] = Field(
        {}, description="Which way trams pass each boundary, such as A.a. It is inferred for the others."
    )
    one_way: list[str] = Field(
        [], description="Ends, such as A.b, that trams pass only as they leave that piece."
    )
    sections: dict[Name, Section] = Field({}, description="Sections that differ from the rest.")
    signals: dict[Name, Signal] = Field({}, description="The signals, by name.")
    routes: dict[str, RouteOptions] = Field(
        {}, description="Choices for routes, by their names in the control table."
    )
    only_routes: list[str] | None = Field(None, description="The only routes that it has. All by default.")
    modes: list[Name] = Field([], description="Operating modes. A start is in the first.")
    detectors: dict[Name, Detector] = Field({}, description="Loops and other spot detectors.")
    controllers: dict[Name, Controller] = Field({}, description="Local point controllers, by their points.")
    single_lines: dict[Name, SingleLine] = Field(
        {}, description="Lines that are worked both ways between two signals."
    )
    crossings: dict[Name, Crossing] = Field(
        {}, description="Road and pedestrian crossings that the interlocking drives."
    )
    streets: dict[Name, Street] = Field({}, description="Junctions that a traffic controller drives.")
    ground_frames: dict[Name, GroundFrame] = Field(
        {}, description="Ground frames, and secured connections to a railway."
    )
    blocks: dict[Name, Block] = Field({}, description="This post's ends of absolute block sections.")
    movements: Movements = Field(Movements(), description="Unsignalled movements.")
    accept: dict[str, Annotated[str, Field(pattern=r"\S")]] = Field(
        {}, description="Design findings that the site accepts, by name, each with the reason."
    )
    diagram: dict[Name, Hint] = Field({}, description="Hints for the panel's drawing, by piece.")

    inputs: list[str] = Field([], description="Further inputs, for `rules`.")
    outputs: list[str] = Field([], description="Coils of `rules` that go to the field.")
    rules: dict[str, str] = Field({}, description="Hand-written rungs, by coil, in the order of solving.")
    replaces: list[str] = Field([], description="Equipment whose generated rungs give way to `rules`.")
    never: dict[str, str] = Field(
        {}, description="Named conditions that `prove` must show false after every scan."
    )
    gates: dict[Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,23}$")], Gate] = Field(
        {}, description="What may pass through each gate."
    )
