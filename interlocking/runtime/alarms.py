"""The alarm list. An alarm is listed until it has both cleared and been acknowledged, and while it is shelved.

So that others can trace consequences, a device's alarm stays as long as any that arose `during` it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import structlog

from interlocking.ladder.operation import Alarm, Priority
from interlocking.recorder.recorder import Recorder
from interlocking.runtime.clock import monotonic_ms, utc_ms
from interlocking.runtime.protocol import Message

SHELF_MINUTES = range(1, 8 * 60 + 1)
AFTERMATH_MS = 15_000  # by which a consequence may come before its device's alarm, or after its end
DEVICE = "device "

log = structlog.get_logger()


@dataclass
class _Listed:
    name: str
    subject: str
    text: str
    advice: str
    priority: Priority
    since_utc_ms: int
    shelvable: bool
    shelved: Message | None = None
    standing: bool = True
    acknowledged_by: str | None = None
    alone: bool = False  # acknowledging it has an effect, so that is never done among others
    during: list[str] = field(default_factory=list)

    def is_open(self) -> bool:
        return self.standing or not self.acknowledged_by or bool(self.shelved)


class Alarms:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._listed: dict[str, _Listed] = {}
        self._on_acknowledgement: dict[str, Callable[[], None]] = {}
        self._recent_ms: dict[str, int] = {}  # until when: of devices just back, and coils just risen
        self._shelved_ms: dict[str, int] = {}  # until when
        self._devices: dict[str, _Listed] = {}
        self._onsets: dict[str, tuple[Sequence[bool], list[str]]] = {}  # the scan, and the devices just back
        self.version = 0  # counts changes to the list

    def set(self, alarm: Alarm, standing: bool, values: Sequence[bool] = ()) -> None:
        """`values` are those of the scan in which its coil changed."""
        if standing:
            self._stand(alarm, values)
        else:
            self._clear(alarm.tag)

    def _stand(self, alarm: Alarm, values: Sequence[bool] = ()) -> None:
        name, old = alarm.tag, self._listed.get(alarm.tag)
        if old and old.standing and old.text == alarm.text:
            return
        said = (name, alarm.subject, alarm.text, alarm.advice, alarm.priority, utc_ms())
        new = self._listed[name] = _Listed(*said, alarm.priority != "high", old.shelved if old else None)
        if values:
            back = [n for n in self._devices if n in self._recent_ms]
            felt = {n for each in self._listed.values() if each.standing for n in (each.name, *each.during)}
            new.during = [n for n in self._devices if n in felt or n in back]
            self._onsets[name], self._recent_ms[name] = (values, back), monotonic_ms() + AFTERMATH_MS
        elif name.startswith(DEVICE):
            self._devices[name] = new
            for coil in self._recent_ms.keys() & self._onsets:
                self._listed[coil].during = sorted({*self._listed[coil].during, name})
        log.warning("alarm", name=name, text=alarm.text, priority=alarm.priority)
        self._changed(name, alarm.text)

    def stand_until_acknowledged(self, alarm: Alarm, then: Callable[[], None] | None = None) -> None:
        """For something that has happened, and so has no end of its own."""
        self._stand(alarm)
        self._listed[alarm.tag].shelvable, self._listed[alarm.tag].alone = False, then is not None
        self._on_acknowledgement[alarm.tag] = then or (lambda: None)

    def _clear(self, name: str) -> None:
        listed = self._listed.get(name)
        if listed and listed.standing:
            listed.standing, self._recent_ms[name] = False, monotonic_ms() + AFTERMATH_MS
            log.info("alarm cleared", name=name)
            self._changed(name, f"cleared: {listed.text}")

    def _open(self, name: str) -> _Listed:
        if name not in self._listed or not self._listed[name].is_open():
            raise ValueError(f"no alarm '{name}' is listed")
        return self._listed[name]

    def acknowledge(self, name: str, who: str, seen_utc_ms: object = None) -> None:
        """`seen_utc_ms` is the onset that the operator saw, where it is one of several."""
        listed = self._open(name)
        if seen_utc_ms is not None and (listed.alone or seen_utc_ms != listed.since_utc_ms):
            raise ValueError(
                f"'{name}' {'must be acknowledged alone' if listed.alone else 'has arisen again'}"
            )
        if not listed.acknowledged_by:
            listed.acknowledged_by = who
            self._changed(name, f"acknowledged: {listed.text}", who)
            if then := self._on_acknowledgement.pop(name, None):
                then()
                self._clear(name)

    def shelve(self, name: str, minutes: int, reason: str, who: str) -> None:
        if not (listed := self._open(name)).shelvable:
            raise ValueError(f"'{name}' cannot be shelved")
        self._shelved_ms[name], until_ms = monotonic_ms() + minutes * 60_000, utc_ms() + minutes * 60_000
        listed.shelved = {"by": who, "reason": reason, "until_utc_ms": until_ms}
        self._changed(name, f"shelved for {minutes} min ({reason}): {listed.text}", who)

    def unshelve(self, name: str, who: str) -> None:
        """If it still stands, it needs acknowledging again."""
        if not self._shelved_ms.pop(name, None):
            raise ValueError(f"no alarm '{name}' is shelved")
        listed = self._listed[name]
        listed.shelved, listed.acknowledged_by = None, None if listed.standing else listed.acknowledged_by
        self._changed(name, f"unshelved{'' if who else ', as its time is up'}: {listed.text}", who)

    def watch(self, now_ms: int, blind: Sequence[str] = ()) -> None:
        """`blind` devices give no inputs. Those come back before the outputs do, and so before the alarm clears."""
        self._recent_ms |= {DEVICE + name: now_ms + AFTERMATH_MS for name in blind}
        self._recent_ms = {name: ms for name, ms in self._recent_ms.items() if ms > now_ms}
        for name in [name for name, ms in self._shelved_ms.items() if ms <= now_ms]:
            self.unshelve(name, "")

    def onset(self, name: str) -> tuple[Sequence[bool], list[str], list[str]]:
        return *self._onsets.get(name, ((), [])), self._open(name).during

    def listing(self) -> list[Message]:
        kept = {n for each in self._listed.values() if each.is_open() for n in (each.name, *each.during)}
        return [dict(vars(listed)) for name, listed in self._listed.items() if name in kept]

    def _changed(self, name: str, text: str, who: str = "") -> None:
        self.version += 1
        self._recorder.event("alarm", name, text, who)
        if not self._listed[name].is_open():
            self._onsets.pop(name, None)
