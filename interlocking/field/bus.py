"""When a unit that has stopped answering may be asked again. No I/O.

Behind a serial gateway, each request for a dead unit holds the bus until the gateway gives up on it.

1. A unit whose last request went unanswered is silent. It gets one request, a probe, and then rests again.
2. It rests for as long as it held the bus, then 3, 9 and at most 10 times that, for each unit that is silent.
3. Probes never follow each other closely, so the healthy units have the bus between any two.
"""

from dataclasses import dataclass

from interlocking.field.clock import NEVER, now_s
from interlocking.field.devices import Device
from interlocking.field.driver import DeviceError

LEAST_HOLD_S = 0.1
REST_GROWTH, LONGEST_REST = 3, 10  # in holds
HOLDS_NEEDED = 3  # in stale_after and in a watchdog's time: a probe, and a cycle before and after it


@dataclass
class _Silence:
    cause: str
    since: float
    took_s: float
    rest: int
    held_s: float = 0.0  # known only if the gateway says when it gives up, or the line is ours to hold


class Bus:
    def __init__(self) -> None:
        self._silent: dict[int, _Silence] = {}
        self._next_probe_at = NEVER
        self.has_answered = False  # on any connection

    def admit(self, unit: int) -> bool:
        """True if the request is a probe. Raises DeviceError if the unit is resting."""
        silence = self._silent.get(unit)
        if silence is None:
            return False
        hold_s = max(silence.took_s, LEAST_HOLD_S)
        due_at = max(silence.since + hold_s * silence.rest * len(self._silent), self._next_probe_at)
        if now_s() < due_at:
            raise DeviceError(silence.cause, retry_at=due_at)
        self._next_probe_at = now_s() + 2 * hold_s
        return True

    def end_rest(self, unit: int) -> None:
        self._silent.pop(unit, None)

    def unanswered(self, unit: int, cause: str, took_s: float) -> None:
        last = self._silent.get(unit)
        rest = min(last.rest * REST_GROWTH, LONGEST_REST) if last else 1
        held_s = last.held_s if last else 0.0
        self._silent[unit] = _Silence(cause, now_s(), max(took_s, held_s), rest, held_s)

    def held(self, unit: int, held_s: float) -> None:
        if silence := self._silent.get(unit):
            silence.since, silence.took_s, silence.held_s = now_s(), held_s, held_s

    def advice(self, device: Device) -> str:
        """Why the device cannot work beside a silent unit, if it cannot."""
        limit_ms = min(device.stale_after, device.guard.timeout or device.stale_after)
        for unit, silence in self._silent.items():
            held_ms = round(silence.held_s * 100) * 10
            if unit != device.unit and held_ms * HOLDS_NEEDED > limit_ms:
                return (
                    f"the times cannot work: unit {unit} holds the shared line for {held_ms} ms when it does not "
                    f"answer. Shorten the gateway's own timeout, or make 'stale_after' and the watchdog's "
                    f"'timeout' at least {held_ms * HOLDS_NEEDED} ms"
                )
        return ""
