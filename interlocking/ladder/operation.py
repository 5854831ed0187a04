"""The tags that operators know a program by: its commands and its alarms."""

from dataclasses import dataclass
from typing import Literal

Role = Literal["controller", "maintainer"]
Priority = Literal["high", "medium", "low"]


@dataclass(frozen=True)
class Command:
    """A request that an operator may make. The rungs decide whether it is taken."""

    tag: str  # true for one scan
    subject: str
    label: str
    answer: str  # the coil that tells, after that scan, whether it was taken...
    taken_when: bool = True  # ...by having this value. Otherwise its "why" is the reason for refusal
    role: Role = "controller"
    confirm: bool = False
    counted: bool = False  # each use is numbered
    guided: bool = False  # it is a step of a procedure, and is not offered by itself


@dataclass(frozen=True)
class Alarm:
    tag: str  # a coil, true while the alarm stands
    subject: str
    text: str
    advice: str
    priority: Priority = "medium"
