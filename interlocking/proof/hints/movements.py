"""Hints."""

from interlocking.proof.hints.guesses import Guesses


def guess(guesses: Guesses) -> None:
    pass
