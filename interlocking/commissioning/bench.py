"""What every test has at hand: the racks, the tester and the site's words. All waiting keeps the racks fed."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from interlocking.commissioning.racks import NO_ANSWER, Channel, Racks, Reading
from interlocking.commissioning.terminal import StoppedError, Tester
from interlocking.field.clock import now_s

_SHORT = {"y": "yes", "n": "no", "s": "skip", "r": "retry", "q": "quit"}


class SkippedError(Exception):
    """The point is left untested. The text says why."""


class RetryError(Exception):
    """The tester wants to begin the point again."""


class FailedError(Exception):
    """The point has failed. The text is the finding."""


class DeniedError(FailedError):
    """It has failed on the word of the tester, who can say more."""


def worded(reading: Reading) -> str:
    return f"invalid ({reading})" if isinstance(reading, str) else "on" if reading else "off"


@dataclass
class Bench:
    racks: Racks
    tester: Tester
    says: Callable[[str, bool], str]
    hold_s: float
    changed: dict[Channel, Reading] = field(default_factory=dict)  # since `watch`, each with its first change
    silent: set[str] = field(default_factory=set)  # devices that have failed to answer since `watch`
    _last: dict[Channel, Reading] = field(default_factory=dict)

    def watch(self) -> None:
        self.changed, self.silent, self._last = {}, set(), self.racks.inputs()

    async def cycle(self) -> None:
        if self.tester.gone:
            raise StoppedError(self.tester.gone)
        await self.racks.cycle()
        for channel, reading in self.racks.inputs().items():
            if reading == NO_ANSWER:
                self.silent.add(channel[0])
                continue
            if self._last.get(channel, NO_ANSWER) not in (reading, NO_ANSWER):
                if isinstance(self.changed.get(channel, ""), str):  # a value says more than a change-over
                    self.changed[channel] = reading
                if self.racks.energised:
                    self.tester.say(f"  {self.told(channel, reading)}")
            self._last[channel] = reading

    def told(self, channel: Channel, reading: Reading) -> str:
        meaning = "" if isinstance(reading, str) else f" ({self.says(channel[1], reading)})"
        return f"{channel[1]} went {worded(reading)}{meaning}"

    async def wait(self, for_s: float, until: Callable[[], object] = lambda: False) -> bool:
        """True if the condition came about in time."""
        end = now_s() + for_s
        while True:
            await self.cycle()
            if until():
                return True
            if now_s() >= end:
                return False

    async def recover(self, output: str = "") -> None:
        """Waits until every device answers, every output is off, and the rack of `output` obeys."""
        racks = self.racks

        def objection() -> str:
            if mute := next((name for name in racks.devices if not racks.answers(name)), ""):
                return f"{mute} is not working: {racks.cause(mute)}"
            if on := racks.possibly_on():
                return f"not known to be off: {', '.join(on)}"
            if output and not racks.obeys(output):
                name = next(name for name, device in racks.devices.items() if output in device.outputs)
                return f"{name} does not take outputs: {racks.cause(name)}"
            return ""

        racks.release()
        racks.reset_faults()
        if not await self.wait(racks.recovery_s, lambda: not objection()):
            raise FailedError(objection())

    async def line(self, question: str, open_while: Callable[[], object] = lambda: True) -> str | None:
        """What the tester types, or None if the question has closed first."""
        self.tester.prompt(question)
        while True:
            await self.cycle()
            if not open_while():
                return None
            if (line := self.tester.reply()) is not None:
                return line

    async def ask(
        self, question: str, answers: Collection[str], open_while: Callable[[], object] = lambda: True
    ) -> str | None:
        """One of `answers`, in which Enter is empty. Skip, retry and quit are always taken, and raised."""
        keys = ", ".join(answer or "Enter" for answer in answers)
        while (line := await self.line(f"{question} [{keys}]", open_while)) is not None:
            word = line if line in answers else _SHORT.get(line.lower(), line.lower())
            if word in answers:
                return word
            if word == "skip":
                raise SkippedError("skipped by the tester")
            if word == "retry":
                raise RetryError
            if word == "quit":
                raise StoppedError("the tester quit")
            self.tester.say("  Answer with one of the words in the brackets, or with skip, retry or quit.")
        return None
