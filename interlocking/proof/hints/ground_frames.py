"""Why a release is safe: it and route locking exclude each other."""

from interlocking.proof.hints.guesses import Guesses
from interlocking.proof.properties.ground_frames import releases
from interlocking.proof.properties.watch import observer
from interlocking.site.tags import SITE, Tags


def guess(guesses: Guesses) -> None:
    safe_states = (".levers_locked", ".interrupter_whole")
    guesses.healthy |= {tag: True for tag in guesses.logic.program.inputs if tag.endswith(safe_states)}
    for _, name, ends in releases(guesses.site):
        x, groups = Tags(name), [Tags(guesses.site.track.together[end][0]) for end in ends]
        guesses.implies(observer(name).released, x.release)
        guesses.implies(
            x.release, x.released, SITE.started, *(~g.held for g in groups), *(~g.moving for g in groups)
        )
        guesses.hints.witnesses[f"{name} releases"] = [*guesses.started(), ({x.give_release.tag: True}, 1)]
