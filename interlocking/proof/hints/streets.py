"""Why a reversal is safe, and how one comes to be signalled."""

from interlocking.ladder.tree import Contact
from interlocking.proof.hints.guesses import Guesses
from interlocking.proof.properties.watch import observer
from interlocking.site.tags import Tags


def guess(guesses: Guesses) -> None:
    for name, street in guesses.site.spec.streets.items():
        j, w = Tags(name), observer(name)
        guesses.timer(w.stopped, j.road_held)
        guesses.implies(j.answer_proved, w.opened)
        guesses.implies(Contact(f"~{j.road_free.tag}.now"), j.road_free)
        for route in street.reversals:
            guesses.after_request[route] += [({j.road_stopped.tag: True}, 1), ({}, street.clearance), ({}, 1)]
