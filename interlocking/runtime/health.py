"""The runtime's own health: devices, disks, the wall clock and scan times, with their alarms."""

import re
from collections import deque

from interlocking.field.field import Field
from interlocking.field.health import DeviceHealth
from interlocking.ladder.program import VALID
from interlocking.recorder.recorder import Recorder
from interlocking.recorder.rows import ANSWERING, bits
from interlocking.recorder.store import STEP_MS
from interlocking.runtime import own_alarms as own
from interlocking.runtime.alarms import DEVICE, Alarms
from interlocking.runtime.clock import monotonic_ms, utc_ms
from interlocking.runtime.protocol import Message
from interlocking.runtime.retained import Keeper

_TIMED_SCANS = 1000
_CURES_TOLD = 4  # while a device stays down, so that causes that take turns cannot flood the record
_KEY = re.compile(r"'(\w+)[':]")  # of the map, as a cause quotes it
_DEVICE_ALARMS = {"down": own.DEVICE_DOWN, "degraded": own.DEVICE_DEGRADED, "mismatch": own.DEVICE_MISMATCH}


def _condition(device: DeviceHealth) -> str:
    if device.state == "ok":
        return f"{device.name} {ANSWERING}"
    return f"{device.name} {device.state}" + f" ({device.cause})" * bool(device.cause)


class Health:
    def __init__(self, field: Field, keeper: Keeper, recorder: Recorder, alarms: Alarms) -> None:
        self._field, self._keeper, self._recorder, self._alarms = field, keeper, recorder, alarms
        self._states: dict[str, str] = {}
        self._cures: dict[str, set[tuple[str, ...]]] = {}
        self._troubles = (False, "", "")
        self._loss = ""
        self._offset_ms: int | None = None  # of the wall clock from the monotonic one
        self._watch_clock()
        self._scan_ns: deque[int] = deque(maxlen=_TIMED_SCANS)
        self._overran_ms: deque[int] = deque(maxlen=own.OVERRUNS)
        self.scans = self.overruns = self.restarts = self._longest_ns = 0

    def scanned(self, took_ns: int) -> None:
        self.scans += 1
        self._scan_ns.append(took_ns)
        self._longest_ns = max(self._longest_ns, took_ns)

    def overran(self) -> None:
        self.overruns += 1
        self._overran_ms.append(monotonic_ms())

    def watch(self, now_ms: int) -> None:
        for device in self._field.last_health():
            if self._is_news(device):
                self._states[device.name] = device.state
                self._recorder.event("device", device.name, _condition(device))
                kind = _DEVICE_ALARMS.get(device.state, own.DEVICE_DOWN)
                self._alarms.set(kind.of(device.name, _condition(device)), device.state in _DEVICE_ALARMS)
        recent = len(self._overran_ms) == own.OVERRUNS and now_ms - self._overran_ms[0] < own.OVERRUNS_MS
        troubles = (recent, self._recorder.trouble(), self._keeper.trouble())
        if troubles != self._troubles:
            _, unrecorded, unstored = self._troubles = troubles
            self._alarms.set(own.OVERRUNNING.of(), recent)
            self._alarms.set(own.RECORDER.of(text=unrecorded), bool(unrecorded))
            self._alarms.set(own.NOT_STORED.because(unstored), bool(unstored))
        if (loss := self._recorder.loss()) != self._loss:
            self._loss = loss  # the record forgets it once it is acknowledged, so that is done alone
            self._alarms.stand_until_acknowledged(own.RECORD_INCOMPLETE.because(loss), lambda: None)
        mapped, down = self._field.io_map.devices, [name for name, s in self._states.items() if s == "down"]
        image = self._field.inputs() if down else {}
        self._alarms.watch(now_ms, [n for n in down if not any(image[t + VALID] for t in mapped[n].inputs)])
        self._watch_clock()

    def _watch_clock(self) -> None:
        before_ms = monotonic_ms()
        offset_ms = utc_ms() - before_ms
        if monotonic_ms() - before_ms > STEP_MS // 4:
            return  # a pause between the two readings would pass for a step
        if self._offset_ms is not None and abs(step_ms := offset_ms - self._offset_ms) >= STEP_MS:
            self._recorder.event("clock", "", f"the clock stepped by {step_ms / 1000:+.3f} s")
        self._offset_ms = offset_ms

    def _is_news(self, device: DeviceHealth) -> bool:
        """A new state; or, of a device that stays down, a cause that names other keys of the map."""
        changed = self._states.get(device.name) != device.state
        if not changed and device.state != "down":
            return False
        if changed:
            self._cures[device.name] = {()}
        told = self._cures[device.name]
        keys = tuple(_KEY.findall(device.cause)) if device.state == "down" else ()
        if keys in told or len(told) > _CURES_TOLD:
            return changed
        told.add(keys)
        return True

    def faults(self) -> dict[str, str]:
        """For each input and output of a device that is not in order: what is wrong with the device."""
        found: dict[str, str] = {}
        for device in (device for device in self._field.health() if device.state != "ok"):
            mapped = self._field.io_map.devices[device.name]
            found |= dict.fromkeys((*mapped.inputs, *mapped.outputs), _condition(device))
        return found

    def onset(self, alarm: str) -> Message:
        values, back, during = self._alarms.onset(alarm)
        mapped = {name: self._field.io_map.devices[name.removeprefix(DEVICE)] for name in during}
        devices = {name: [*device.inputs, *device.outputs] for name, device in mapped.items()}
        return {"type": "onset", "values": bits(values), "back": back, "devices": devices}

    def figures(self) -> Message:
        ranked = sorted(self._scan_ns) or [0]
        times_ns = {
            "last": self._scan_ns[-1] if self._scan_ns else 0,
            "median": ranked[len(ranked) // 2],
            "p99": ranked[len(ranked) * 99 // 100],
            "max": self._longest_ns,
        }
        return {
            "scans": self.scans,
            "overruns": self.overruns,
            "restarts": self.restarts,
            "scan_ms": {name: round(time_ns / 1e6, 3) for name, time_ns in times_ns.items()},
            "devices": [
                {
                    "name": device.name,
                    "healthy": device.state == "ok",
                    "state": device.state,
                    "cause": device.cause,
                    "since_utc_ms": int(device.since.timestamp() * 1000),
                    "round_trip_ms": device.round_trip_ms,
                }
                for device in self._field.health()
            ],
        }
