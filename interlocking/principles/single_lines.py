"""Rung templates."""

from interlocking.principles.sheet import Sheet


def write(sheet: Sheet) -> None:
    pass
