"""How far along the site each tag lies, so that induction can tell neighbours. Only speed depends on it."""

from collections.abc import Iterable, Mapping

from interlocking.ladder.tree import tags_read
from interlocking.principles.logic import Logic
from interlocking.proof.claims import Claims
from interlocking.site.track import Track

_OF_THE_WHOLE_SITE = ("site", "mode", "movement")


def place_of(tags: Iterable[str], places: Mapping[str, float]) -> float | None:
    known = [places[tag] for tag in tags if tag in places]
    return sum(known) / len(known) if known else None


def tag_places(logic: Logic, claims: Claims) -> dict[str, float]:
    """A tag lies at its equipment, or else amid what its rung reads. Those of the whole site have no place."""
    track = logic.site.track
    # The second sweep starts where the first ended, which is at one end of the site.
    pieces = {
        piece: float(place) for place, piece in enumerate(_sweep(track, _sweep(track, track.pieces)[::-1]))
    }
    subjects = pieces | {section: pieces[piece] for piece, section in track.section_of.items()}
    subjects |= {signal: pieces[end.piece] for signal, end in track.signal_ends.items()}
    for name, route in logic.table.routes.items():
        subjects[name] = place_of((step.piece for step in route.steps), pieces) or 0.0

    rungs = (*logic.program.rungs, *claims.observers)
    places = {}
    for tag in (*logic.program.image, *(rung.coil for rung in rungs)):
        if (subject := tag.lstrip("~").partition(".")[0]) in subjects:
            places[tag] = subjects[subject]
    for rung in rungs:
        everywhere = rung.coil.lstrip("~").partition(".")[0] in _OF_THE_WHOLE_SITE
        place = None if everywhere or rung.coil in places else place_of(tags_read(rung.expr), places)
        if place is not None:
            places[rung.coil] = place
    return places


def _sweep(track: Track, starts: Iterable[str]) -> list[str]:
    """The pieces, breadth first from each start in turn."""
    order: dict[str, None] = {}
    for start in starts:
        queue = [start]
        for piece in queue:
            if piece not in order:
                order[piece] = None
                queue += (track.links[end].piece for end in track.ends(piece) if end in track.links)
    return list(order)
