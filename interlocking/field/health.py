"""How each device is doing, logged once for each change of state."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

import structlog

from interlocking.field.clock import now_s
from interlocking.field.station import Station

State = Literal["starting", "ok", "degraded", "down", "mismatch"]

STARTING_S = 5.0  # after which a device that has neither come up nor failed counts as down
_log = structlog.get_logger()


@dataclass(frozen=True)
class DeviceHealth:
    name: str
    state: State  # degraded: it answers, but some input has had no value for `stale_after`
    cause: str
    since: datetime  # UTC
    round_trip_ms: float | None


class Monitor:
    def __init__(self, name: str, station: Station) -> None:
        self._name, self._station = name, station
        self._state: State = "starting"
        self._cause = ""
        self._since = datetime.now(UTC)
        self._started_at = self._complete_at = now_s()

    def update(self, input_fault: str) -> None:
        state, cause = self._judge(input_fault)
        if state != self._state:
            self._since = datetime.now(UTC)
            report = _log.info if state == "ok" else _log.warning
            report("device", device=self._name, state=state, cause=cause)
        elif state == "down" and not self._station.cause:
            return  # it is coming back; what brought it down is still the best answer
        self._state, self._cause = state, cause

    def _judge(self, input_fault: str) -> tuple[State, str]:
        station, now = self._station, now_s()
        if not input_fault or not station.fresh:
            self._complete_at = now
        if station.outputs.mismatch:
            return "mismatch", station.cause
        stale = station.polls and not station.fresh
        if stale or (station.drives and not station.outputs.obeying):
            patience_s = station.device.stale_after / 1000 if station.cause else STARTING_S
            if station.drives and station.device.guard.timeout:
                patience_s += station.outputs.run_out_s  # one that has run out is reset only after this
            if self._state == "starting" and now - self._started_at < patience_s:
                return "starting", station.cause
            return "down", station.cause or (
                "not read in time" if stale else "outputs off: not written in time"
            )
        # A contact that changes over is without a value for a moment.
        if now - self._complete_at > station.device.stale_after / 1000:
            return "degraded", input_fault
        return "ok", ""

    @property
    def health(self) -> DeviceHealth:
        round_trip_s = self._station.round_trip_s if self._state in ("ok", "degraded") else None
        round_trip_ms = None if round_trip_s is None else round(round_trip_s * 1000, 2)
        advice = self._station.advice if self._state == "down" else ""
        cause = f"{self._cause}; {advice}" if advice else self._cause
        return DeviceHealth(self._name, self._state, cause, self._since, round_trip_ms)
