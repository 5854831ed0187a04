"""Why restrictions hold: whatever an operator has placed, the rungs have too."""

from interlocking.ladder.tree import Contact
from interlocking.proof.hints.guesses import Guesses


def guess(guesses: Guesses) -> None:
    for coil in guesses.logic.program.retained:
        guesses.implies(Contact(f"~{coil}"), Contact(coil))
