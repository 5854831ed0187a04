"""What is wired to the emulated devices."""

from collections.abc import Mapping
from typing import Protocol


class Plant(Protocol):
    def read(self, tag: str) -> bool | float:
        """An input's true state; for an analogue input, that or its level in the map's units."""

    def write(self, tag: str, on: bool) -> None:
        """Called when an output changes. All start off."""


class Bench:
    """A plain table of values. What was never set is off."""

    def __init__(self, values: Mapping[str, bool | float] | None = None) -> None:
        self.values: dict[str, bool | float] = dict(values or {})

    def read(self, tag: str) -> bool | float:
        return self.values.get(tag, False)

    def write(self, tag: str, on: bool | float) -> None:
        self.values[tag] = on

    __getitem__ = read
    __setitem__ = write
