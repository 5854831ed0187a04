"""The keys of a scenario file."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from interlocking.emulator.model.scene import AccidentKind
from interlocking.files.document import Schema
from interlocking.files.quantities import Milliseconds
from interlocking.site.movement import Wanted
from interlocking.site.schema.terms import Length, Lie, Name, Speed, Spot

_DAY_MS = 86_400_000
VERBS = (
    *(
        "tram",
        "drive",
        "command",
        "movement",
        "fault",
        "mend",
        "do",
        "set",
        "outage",
        "restore",
        "restart",
        "wait",
    ),
    *("expect", "always", "accident"),
)


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _commands(value: object) -> object:
    tags = _listed(value)
    return dict.fromkeys(map(str, tags)) if isinstance(tags, list) else tags


Time = Annotated[Milliseconds, Field(le=_DAY_MS)]
Names = Annotated[list[str], BeforeValidator(_listed)]
Commands = Annotated[dict[str, Literal["taken", "refused", "either"] | None], BeforeValidator(_commands)]


class StopAt(Spot):
    dwell: Time | None = Field(None, description="Left out, the tram waits to be told to go.")
    reverse: bool = Field(False, description="It leaves the way it came.")


class Berth(Spot):
    towards: str = Field(description="The end of the piece that the tram faces, such as b.")


class Orders(Schema):
    code: Names | None = Field(None, description="It sends the first of these that a loop knows.")
    speed: Speed | None = Field(None, description="The fastest that it goes.")
    stops: list[StopAt] = Field([], description="Where its front stops, in order.")
    passes: Names = Field([], description="Signals that it passes at stop, once each.")
    on_sight: bool | None = Field(None, description="It stops short of trams that face it, too.")


class NewTram(Orders):
    name: Name
    length: Annotated[Length, Field(le=2000)] | None = None
    enters: str | None = Field(None, description="A boundary, such as A.a.")
    waits_at: str | None = Field(None, description="A signal.")
    stands: Berth | None = Field(None, description="Where its front is. It waits to be told to go.")

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if [self.enters, self.waits_at, self.stands].count(None) != 2:
            raise ValueError("a tram needs exactly one of `enters`, `waits_at` and `stands`")
        return self


class Drive(Orders):
    tram: str
    do: Literal["stop", "go", "reverse", "vanish"] | None = None


class Restart(Schema):
    down: Time = 1000
    store: Literal["kept", "unreadable"] = "kept"


class Movement(Schema):
    start: Name = Field(description="The piece on which the tram stands.")
    limit: Name = Field(description="The last piece that it may run onto.")
    reason: str
    exception: str | None = Field(None, description="Why it needs no clearance.")
    inspected: Names = Field([], description="Sections that show occupied, but were seen to be clear.")
    worked_locally: Names = Field([], description="Crossings that an attendant works.")

    @property
    def wanted(self) -> Wanted:
        return Wanted(self.start, self.limit, self.reason, self.exception, tuple(self.inspected))


class Step(Schema):
    at: Time | None = Field(None, description="When. By default, as soon as the step before is over.")
    tram: NewTram | None = None
    drive: Drive | None = None
    command: Commands = Field({}, description="Made in one scan. Each must be taken, unless it says.")
    movement: Movement | None = Field(
        None, description="Protects an unsignalled movement, and keys its points."
    )
    fault: dict[str, str] = Field({}, description="Equipment, each with its fault.")
    mend: Names = Field([], description="Equipment that loses all its faults.")
    do: dict[str, str] = Field({}, description="Equipment, each with what someone on the ground does to it.")
    set: dict[str, Literal["on", "off", "invalid", "free"]] = Field({}, description="Holds inputs.")
    outage: Names = Field([], description="Equipment whose rack falls silent, or `site` for all.")
    restore: Names = Field([], description="Equipment whose rack answers again.")
    restart: Restart | None = None
    wait: Time | None = None
    expect: str | None = Field(None, description="A condition, as rung text, on tags and facts.")
    always: str | None = Field(None, description="A condition that holds from now to the end.")
    accident: AccidentKind | None = None
    within: Time | None = None
    throughout: Time | None = None
    saying: str | None = Field(None, description="Words that the account of the accident has.")

    @property
    def verbs(self) -> list[str]:
        return [verb for verb in VERBS if getattr(self, verb) not in (None, [], {})]

    @property
    def can_fail(self) -> bool:
        return bool(
            self.expect or self.always or self.accident or {"taken", "refused"} & {*self.command.values()}
        )

    @model_validator(mode="after")
    def _one_verb(self) -> Self:
        if len(self.verbs) != 1:
            raise ValueError(f"a step needs exactly one of {', '.join(VERBS)}")
        takers = {"within": ("expect", "accident"), "throughout": ("expect",), "saying": ("accident",)}
        for key, verbs in takers.items():
            if getattr(self, key) is not None and self.verbs[0] not in verbs:
                raise ValueError(f"`{key}` goes with {' or '.join(verbs)}, not with {self.verbs[0]}")
        return self


class ScenarioFile(Schema):
    format: Annotated[int, Field(ge=1, le=1)]
    name: str = Field(min_length=1, max_length=200)
    site: str | None = Field(None, description="From this file's folder. ../site.yaml by default.")
    principles: list[str] = Field([], description="Those that it shows, such as R4.")
    seed: int = Field(0, description="For equipment that acts by chance.")
    begins: Literal["running", "power_on"] = Field(
        "running", description="Time 0: after start-up, or before."
    )
    lies: dict[str, Lie] = Field({}, description="How points lie when power comes on. Normal by default.")
    throws: dict[str, Annotated[Time, Field(gt=0)]] = Field({}, description="How long points take to move.")
    trams: list[NewTram] = Field([], description="Those that are there when power comes on.")
    steps: list[Step]
