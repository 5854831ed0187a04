"""The alarms that the runtime raises about itself. Every other alarm is a coil of the rungs."""

from typing import NamedTuple

from interlocking.ladder.operation import Alarm, Priority
from interlocking.recorder.rows import LOSS_ALARM

OVERRUNS = 5
OVERRUNS_MS = 10_000


class OwnAlarm(NamedTuple):
    name: str  # NAME stands for a device or a gate
    meaning: str
    advice: str
    priority: Priority = "medium"

    def of(self, subject: str = "runtime", text: str = "") -> Alarm:
        text = text or self.meaning.replace("NAME", subject)
        return Alarm(self.name.replace("NAME", subject), subject, text, self.advice, self.priority)

    def because(self, cause: str) -> Alarm:
        return self.of(text=f"{self.meaning}: {cause}")


DEVICE_DOWN = OwnAlarm(
    "device NAME",
    "NAME is down: it does not answer, or does not take its outputs",
    "Check its power and network. Once it is back, cancel any route that stays locked with no tram on it.",
)
DEVICE_DEGRADED = OwnAlarm(
    "device NAME",
    "NAME is degraded: it answers, but an input has no value",
    "Check the wiring or the source of the input that is named. If two channels disagreed, reset the device.",
)
DEVICE_MISMATCH = OwnAlarm(
    "device NAME",
    "NAME has a mismatch: an output does not read back as it was written",
    "Mend the output that is named, or stop the other client that writes to it. Then reset the device.",
)
OVERRUNNING = OwnAlarm(
    "overruns",
    f"{OVERRUNS} or more cycles ran late within {OVERRUNS_MS // 1000} s",
    "Look for other load on the machine, or lengthen the site's cycle.",
    "low",
)
LOGIC_RESTARTED = OwnAlarm(
    "logic restarted",
    "all outputs off and logic restarted",
    "Routes must be set again after start-up locking. Find what paused or failed.",
)
CHANNELS_DIFFERED = OwnAlarm(
    "channels differed",
    "all outputs off and logic restarted, after a fault in the computer",
    "Tell the maintainer at once. Another such fault keeps the site down until the channels are reset.",
)
CHANNELS_DOWN = OwnAlarm(
    "channels down",
    "the site is down, as its two channels have differed again",
    "Have the computer's memory tested, and restart the runtime. A maintainer then resets the two channels.",
    "high",
)
RUNTIME_RESTARTED = OwnAlarm(
    "runtime restarted",
    "the last run ended without a stop",
    "Routes must be set again after start-up locking. Look in the journal for a kill or a loss of power.",
)
RECORDER = OwnAlarm(
    "recorder",
    "the record cannot be written, or its size limit keeps less than 48 hours",
    "Free space on the state folder's disk, or replace it. If the size limit is named, raise --keep-mb.",
)
RECORD_INCOMPLETE = OwnAlarm(
    LOSS_ALARM,
    "part of the record is lost",
    "Run `interlocking replay` to see what is lost, and find the cause. It returns at each start until "
    "it is acknowledged.",
    "low",
)
NOT_STORED = OwnAlarm(
    "restrictions not stored",
    "restrictions cannot be stored",
    "Write down the restrictions that stand. Free space on the state folder's disk, or replace it.",
)
UNREADABLE = OwnAlarm(
    "restrictions unreadable",
    "the stored restrictions were unreadable or missing, so all of them apply and every gate is isolated",
    "Find from the record or the log book which ones are needed, then lift the others one by one.",
)
WITHOUT_EQUIPMENT = OwnAlarm(
    "restrictions without equipment",
    "all signals are held at stop, because the site no longer has these restrictions, which were set",
    "Put each on the equipment that now stands for it. Acknowledge to forget them, then let signals "
    "work again.",
)
GATE_ISOLATED = OwnAlarm(
    "gate NAME isolated",
    "gate NAME is isolated",
    "Nothing passes through it until an operator ends the isolation.",
    "low",
)
