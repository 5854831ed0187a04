"""One wrong-direction movement as the control room works through it (W1-W5).

The protection is in the rungs. This holds only what people have said, which `journal` keeps in the record.
"""

import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property

from interlocking.drawing.diagram.canvas import outline
from interlocking.panel.picture import Picture, digest_of
from interlocking.runtime.protocol import Message
from interlocking.site.briefing import briefing
from interlocking.site.movement import EXCEPTIONS, REASONS, Plan
from interlocking.site.procedure import Precaution, keying, precautions, protecting, restoring
from interlocking.site.schema.terms import LIES

IsOn = Callable[[str], bool]


@dataclass
class Signatures:
    """They vouch for one spell of protection, and go with it."""

    confirmed: dict[int, str] = field(default_factory=dict)  # by the number of the precaution
    checked: str = ""
    authorised: str = ""
    briefed: str = ""

    def sign(self, step: str, who: str, item: int = -1) -> None:
        match step:
            case "confirm":
                self.confirmed.setdefault(item, who)
            case "check":
                self.checked = who
            case "authorise":
                self.authorised = who
            case "briefed":
                self.briefed = who


@dataclass
class Procedure:
    picture: Picture
    plan: Plan
    worked_locally: tuple[str, ...]
    planner: str
    id: str = field(default_factory=lambda: secrets.token_hex(8))  # so that no step acts on a plan unseen
    signed: Signatures = field(default_factory=Signatures)
    to_restore: list[str] | None = None  # from when it is protected

    @cached_property
    def precautions(self) -> list[Precaution]:
        return precautions(self.picture.site, self.plan, self.worked_locally)

    @cached_property
    def briefing(self) -> list[str]:
        return briefing(self.picture.site, self.plan, self.worked_locally)

    @property
    def title(self) -> str:
        wanted = self.plan.wanted
        exception = f", {EXCEPTIONS[wanted.exception]}" if wanted.exception else ""
        return f"From {wanted.start} to {wanted.limit}: {REASONS[wanted.reason]}{exception}"

    @cached_property
    def protecting(self) -> list[str]:
        return protecting(self.plan, self.worked_locally)

    @property
    def digest(self) -> str:
        """Differs if another site, or another release, would ask for or say anything else."""
        return digest_of(repr((self.picture.version, self.protecting, self.precautions, self.briefing)))

    def matches(self, is_on: IsOn) -> bool:
        """Whether the protection that stands is this plan's, whole and with nothing more."""
        commands, coils = self.picture.commands, self.picture.protection
        standing = set(filter(is_on, coils))
        if self.to_restore is None:
            return not standing and self.signed == Signatures()
        wanted = {commands[tag].answer for tag in self.protecting}.intersection(coils)
        if not is_on("movement.authorised"):
            return standing == wanted and not self.signed.authorised
        # The wait for a section ends as the tram leaves it.
        return wanted - {f"{section}.awaited" for section in self.plan.awaited} <= standing <= wanted

    def begin(self, to_restore: Collection[str]) -> None:
        self.signed = Signatures()
        self.to_restore = [tag for tag in restoring(self.picture.site, self.plan) if tag in to_restore]

    def borrowed(self, is_on: IsOn) -> list[str]:
        """Points that were keyed already, and crossings held already, are someone else's to give back."""
        commands = []
        for command in restoring(self.picture.site, self.plan):
            subject, _, request = command.partition(".")
            coils = [f"keyed_{lie}" for lie in LIES] if request == "key_centre" else ["held"]
            if not any(is_on(f"{subject}.{coil}") for coil in coils):
                commands.append(command)
        return commands

    def keys(self, is_on: IsOn) -> dict[str, str]:
        """Each key that is still to be turned, with any reason why it must not be."""
        keys = {}
        for command in keying(self.picture.site, self.plan):
            points, _, lie = command.partition(".key_")
            keyed = next((each for each in LIES if is_on(f"{points}.keyed_{each}")), None)
            if keyed != lie or not is_on(f"{points}.set_{lie}"):
                keys[command] = (
                    f"{points} is keyed {keyed}: unkey it first" if keyed not in (None, lie) else ""
                )
        return keys

    def _worded(self, precaution: Precaution, is_on: IsOn) -> str:
        """One that route locking defeats names the routes."""
        if "movement.unopposed" not in precaution.tags:
            return precaution.text
        program = self.picture.program
        opposing = [
            program.says(tag, True) for tag in program.tags if tag.endswith(".opposes") and is_on(tag)
        ]
        return f"{precaution.text} ({'; '.join(opposing)})" if opposing else precaution.text

    def outstanding(self, is_on: IsOn) -> list[str]:
        return [
            self._worded(precaution, is_on)
            for number, precaution in enumerate(self.precautions)
            if not (all(map(is_on, precaution.tags)) if precaution.tags else number in self.signed.confirmed)
        ]

    def view(self, is_on: IsOn) -> Message:
        legs, signed = self.picture.legs, self.signed
        path = [point for step in self.plan.steps for point in legs[step.entry][:0:-1] + legs[step.exit]]
        tip, way = path[-1], (path[-1] - path[-2]) / abs(path[-1] - path[-2])
        return {
            "id": self.id,
            "title": self.title,
            "planner": self.planner,
            "path": outline(path[len(legs[self.plan.steps[0].entry]) - 1 :]),
            "limit": outline([tip + way * corner for corner in (-14 - 11j, -2, -14 + 11j)]),
            "precautions": [
                {
                    "text": self._worded(precaution, is_on),
                    "tags": precaution.tags,
                    "by": signed.confirmed.get(number, ""),
                }
                for number, precaution in enumerate(self.precautions)
            ],
            "checked_by": signed.checked,
            "authorised_by": signed.authorised,
            "briefed_by": signed.briefed,
            "briefing": self.briefing if signed.authorised else [],
        }
