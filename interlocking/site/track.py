"""The track graph: pieces, the ends that join them, and what detects and signals them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby
from typing import NamedTuple

from interlocking.site.schema.layout import Piece
from interlocking.site.schema.terms import Detection, Lie

ENDS = {"plain": ("a", "b"), "points": ("toe", "normal", "reverse"), "diamond": ("a1", "b1", "a2", "b2")}
FIRST_ENDS = ("a", "toe", "a1", "a2")
_THROUGH = {
    **{"a": ("b",), "b": ("a",), "toe": ("normal", "reverse"), "normal": ("toe",), "reverse": ("toe",)},
    **{"a1": ("b1",), "b1": ("a1",), "a2": ("b2",), "b2": ("a2",)},
}
_LIE_OF_END: dict[str, Lie] = {"normal": "normal", "reverse": "reverse"}


class End(NamedTuple):
    piece: str
    name: str

    def __str__(self) -> str:
        return f"{self.piece}.{self.name}"


class Step(NamedTuple):
    """One way through one piece."""

    piece: str
    way_in: str
    way_out: str

    @property
    def entry(self) -> End:
        return End(self.piece, self.way_in)

    @property
    @cache  # noqa: B019 - a site has few steps, and the emulator asks millions of times
    def exit(self) -> End:
        return End(self.piece, self.way_out)

    @property
    def lie(self) -> Lie | None:
        return _LIE_OF_END.get(self.way_in) or _LIE_OF_END.get(self.way_out)

    @property
    def facing(self) -> bool:
        return self.way_in == "toe"

    @property
    def backwards(self) -> Step:
        return Step(self.piece, self.way_out, self.way_in)

    @property
    def unused_legs(self) -> tuple[End, ...]:
        """The ends of points or a diamond that this step leaves to one side."""
        ends = next(ends for ends in ENDS.values() if self.way_in in ends)
        return tuple(End(self.piece, end) for end in ends if end not in (self.way_in, self.way_out))


@dataclass(frozen=True, eq=False)
class Track:
    pieces: Mapping[str, Piece]
    links: Mapping[End, End]  # both ways round
    buffers: frozenset[End]
    section_of: Mapping[str, str]  # by piece; a piece that nothing detects is absent
    detection: Mapping[str, Detection]  # by section
    signal_ends: Mapping[str, End]  # by signal, distants too
    stop_signals: Mapping[End, str]
    together: Mapping[str, tuple[str, ...]]  # by points: every end that works with them, in file order

    @cached_property
    def sections(self) -> dict[str, list[str]]:
        """Each section's pieces."""
        sections: dict[str, list[str]] = {}
        for piece, section in self.section_of.items():
            sections.setdefault(section, []).append(piece)
        return sections

    @cached_property
    def points(self) -> dict[str, Piece]:
        return {name: piece for name, piece in self.pieces.items() if piece.kind == "points"}

    def ends(self, piece: str) -> list[End]:
        return [End(piece, name) for name in ENDS[self.pieces[piece].kind]]

    def steps_from(self, entry: End) -> list[Step]:
        """The ways through a piece for a tram that enters it here."""
        return [Step(entry.piece, entry.name, way_out) for way_out in _THROUGH[entry.name]]

    def steps_beyond(self, end: End) -> list[Step]:
        """The ways on for a tram that leaves its piece here."""
        entry = self.links.get(end)
        return self.steps_from(entry) if entry else []

    def passage(self, steps: Iterable[Step]) -> tuple[str, ...]:
        """The sections that a tram runs through, in order, and as often as it comes to each."""
        sections = (self.section_of[step.piece] for step in steps if step.piece in self.section_of)
        return tuple(section for section, _ in groupby(sections))

    def is_boundary(self, end: End) -> bool:
        """Whether trams come and go here. An unlinked end with a signal at it is as good as a buffer stop."""
        return end not in self.links and end not in self.buffers and end not in self.stop_signals

    def exits(self, section: str) -> list[End]:
        """The ends through which a tram leaves a section."""
        ends = (end for piece in self.sections[section] for end in self.ends(piece))
        return [e for e in ends if e not in self.links or self.section_of.get(self.links[e].piece) != section]

    def within(self, first: list[Step], reach_m: float) -> Iterator[tuple[Step, float]]:
        """Every step that starts less than `reach_m` along any way from `first`, with where it ends."""
        nearest_m: dict[Step, float] = {}
        ahead = [(step, 0.0) for step in first]
        for step, start_m in ahead:
            if start_m < nearest_m.get(step, reach_m):
                nearest_m[step] = start_m
                end_m = start_m + self.pieces[step.piece].length
                yield step, end_m
                ahead += [(onward, end_m) for onward in self.steps_beyond(step.exit)]

    def behind(self, end: End, reach_m: float) -> list[tuple[Step, float]]:
        """The approach to an end. The steps run away from it, against the tram."""
        return list(self.within(self.steps_from(end), reach_m))
