"""D11: a link that may have been forgotten, or a name that a renaming has left behind."""

from collections import Counter
from collections.abc import Iterator

from interlocking.site.checks.design import Design, Flaw, error, warning


def _left_behind(design: Design) -> Iterator[Flaw]:
    """A section that is named after no piece, and is only scraps of plain track around one that has its own."""
    spec, track = design.site.spec, design.site.track
    for section, pieces in track.sections.items():
        if section in track.pieces or section in spec.sections:
            continue
        ends = (end for piece in pieces for end in track.ends(piece))
        beside = Counter(track.links[end].piece for end in ends if end in track.links)
        touches = [count for name, count in beside.items() if track.section_of.get(name) == name]
        # Several pieces that no one piece lies between may well be meant, as interlaced track is.
        around = max(touches, default=0) >= min(len(pieces), 2)
        if around and all(track.pieces[piece].kind == "plain" for piece in pieces):
            yield warning(
                f"section {section} holds only {', '.join(pieces)}, and no piece is called {section}: if one was "
                f"renamed, change `section` too, and otherwise list {section} under `sections`",
                "track",
                pieces[0],
                "section",
            )


def find(design: Design) -> Iterator[Flaw]:
    yield from _left_behind(design)
    track = design.site.track
    unsaid = set(track.boundaries) - track.stated
    loose = [name for name in track.pieces if set(track.ends(name)) <= unsaid and len(track.pieces) > 1]
    ends = (end for name, piece in track.points.items() if not piece.trap for end in track.ends(name))
    legs = [end for end in ends if end in unsaid]
    # Either may be meant. Together they are all but certain to be one missing link.
    flaw = error if loose and legs else warning
    for name in loose:
        yield flaw(f"{name} is joined to nothing: link it, or list its ends in `boundaries`", "track", name)
    for leg in legs:
        yield flaw(
            f"{leg} leads nowhere: link it, or list it in `buffers` or `boundaries`", "track", leg.piece
        )
