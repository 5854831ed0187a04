"""Spells tags, so that a template reads like the rung it makes: `Tags("P1").normal` is the contact `P1.normal`."""

from interlocking.ladder.program import OFF, VALID
from interlocking.ladder.tree import Contact


class Tags:
    __slots__ = ("_subject",)

    def __init__(self, subject: str) -> None:
        self._subject = subject

    def __getitem__(self, suffix: str) -> Contact:
        return Contact(f"{self._subject}.{suffix}")

    def __getattr__(self, suffix: str) -> Contact:
        if suffix.startswith("_"):
            raise AttributeError(suffix)
        return self[suffix]


SITE = Tags("site")
MODE = Tags("mode")
MOVEMENT = Tags("movement")


def valid(contact: Contact) -> Contact:
    return Contact(contact.tag + VALID)


def off(output: Contact) -> Contact:
    return Contact(output.tag + OFF)
