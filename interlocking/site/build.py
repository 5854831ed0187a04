"""Builds the track graph from a site file, and finds the names in it that do not fit."""

from interlocking.files.document import Document
from interlocking.files.errors import InputError, Problem, unknown
from interlocking.site.rulebooks import Rulebook
from interlocking.site.schema.layout import Piece
from interlocking.site.schema.site_file import SiteFile
from interlocking.site.schema.terms import Detection
from interlocking.site.track import ENDS, End, Track

_POINTS_KEYS = {"normal", "reverse", "worked", "works_with", "lock", "indicator", "trap"}
_POINTS_KEYS |= {"normal_speed", "reverse_speed"}
_COLOUR_LIGHT_KEYS = ("kind", "aspects", "junction_indicator", "repeats")
_EQUIPMENT = (
    "track",
    "signals",
    "detectors",
    "single_lines",
    "crossings",
    "streets",
    "ground_frames",
    "blocks",
)
RESERVED = ("site", "mode", "movement")  # subjects of generated tags


def read_end(text: str, pieces: dict[str, Piece]) -> End | str:
    """The end that a text such as `A.b` names, or why it names none."""
    piece, dot, name = text.rpartition(".")
    if not dot:
        return f"'{text}' is not an end: write the piece and its end, such as A.b"
    if piece not in pieces:
        return unknown("piece", piece, pieces)
    names = ENDS[pieces[piece].kind]
    if name not in names:
        return f"{piece} has no end '{name}': its ends are {', '.join(names)}"
    return End(piece, name)


class _Builder:
    def __init__(self, document: Document[SiteFile]) -> None:
        self.document = document
        self.spec = document.value
        self.problems: list[Problem] = []

    def refuse(self, cause: str, *keys: str | int) -> None:
        self.problems.append(Problem(self.document.place(*keys), cause))

    def end(self, text: str, *keys: str | int) -> End | None:
        end = read_end(text, self.spec.track)
        if isinstance(end, str):
            self.refuse(end, *keys)
            return None
        return end

    def names(self) -> None:
        owner = dict.fromkeys(RESERVED, "the interlocking itself")
        for key in _EQUIPMENT:
            for name in getattr(self.spec, key):
                if owner.setdefault(name, f"`{key}`") != f"`{key}`":
                    self.refuse(f"the name '{name}' is already used by {owner[name]}", key, name)
        for name, piece in self.spec.track.items():
            if piece.section and owner.get(piece.section, "`track`") != "`track`":
                cause = f"the name '{piece.section}' is already used by {owner[piece.section]}"
                self.refuse(cause, "track", name, "section")
            for key in sorted(_POINTS_KEYS & piece.model_fields_set if piece.kind != "points" else ()):
                self.refuse(f"`{key}` is for points, and {name} is {piece.kind}", "track", name, key)
            for each in piece.fouls:
                if each == name or each not in self.spec.track:
                    others = self.spec.track.keys() - {name}
                    self.refuse(unknown("other piece", each, others), "track", name, "fouls")
            if piece.normal == piece.reverse:
                self.refuse(f"both legs of {name} lead {piece.normal}", "track", name, "normal")
        for name in self.spec.diagram.keys() - self.spec.track.keys():
            self.refuse(unknown("piece", name, self.spec.track), "diagram", name)

    def links(self) -> dict[End, End]:
        links: dict[End, End] = {}
        for index, texts in enumerate(self.spec.links):
            one, two = (self.end(text, "links", index) for text in texts)
            if one and one == two:
                self.refuse(f"{one} is linked to itself", "links", index)
            elif one and two:
                for end in {one, two} & links.keys():
                    self.refuse(f"{end} is already linked to {links[end]}", "links", index)
                links.update({one: two, two: one})
        return links

    def buffers(self, links: dict[End, End]) -> frozenset[End]:
        ends = {self.end(text, "buffers", index): index for index, text in enumerate(self.spec.buffers)}
        for end in links.keys() & ends.keys():
            self.refuse(f"{end} is linked, so it is no buffer stop", "buffers", ends[end])
        return frozenset(end for end in ends if end)

    def sections(self, default: Detection) -> tuple[dict[str, str], dict[str, Detection]]:
        named = {name: piece.section or name for name, piece in self.spec.track.items()}
        detection = dict.fromkeys(named.values(), default)
        for name, section in self.spec.sections.items():
            if name not in detection:
                self.refuse(unknown("section", name, detection), "sections", name)
            elif section.detection:
                detection[name] = section.detection
        detected: dict[str, Detection] = {name: kind for name, kind in detection.items() if kind != "none"}
        return {piece: section for piece, section in named.items() if section in detected}, detected

    def signals(self, rulebook: Rulebook) -> dict[str, End]:
        names: dict[tuple[End, str], str] = {}
        for name, signal in self.spec.signals.items():
            end = self.end(signal.at, "signals", name, "at")
            if end and (first := names.setdefault((end, signal.kind), name)) != name:
                cause = f"{first} already stands at {end}: two signals on a post must differ in `kind`"
                self.refuse(cause, "signals", name, "at")
            if signal.preset and (signal.kind != "shunt" or self._posted(signal.at) > 1):
                self.refuse(
                    "`preset` is for a shunt signal that has a post to itself", "signals", name, "preset"
                )
            stopping = (
                [other for other, each in self.spec.signals.items() if each.kind == "main"]
                if signal.repeats
                else []
            )
            for repeated in set(signal.repeats) - set(stopping):
                self.refuse(unknown("main signal", repeated, stopping), "signals", name, "repeats")
            for key in () if rulebook.signals == "colour_lights" else _COLOUR_LIGHT_KEYS:
                if key in signal.model_fields_set and (key != "kind" or signal.kind == "distant"):
                    self.refuse(
                        f"this `{key}` is for colour lights, which {rulebook.name} lacks",
                        "signals",
                        name,
                        key,
                    )
        return {name: end for (end, _), name in names.items()}

    def _posted(self, at: str) -> int:
        return sum(signal.at == at and signal.kind != "distant" for signal in self.spec.signals.values())

    def posts(self, signal_ends: dict[str, End]) -> dict[End, tuple[str, ...]]:
        posts: dict[End, tuple[str, ...]] = {}
        for name, end in signal_ends.items():
            if (kind := self.spec.signals[name].kind) != "distant":
                others = posts.get(end, ())
                posts[end] = (name, *others) if kind == "main" else (*others, name)
        return posts

    def directions(self, links: dict[End, End], closed: set[End]) -> tuple[frozenset[End], ...]:
        """The boundaries that the site speaks of, and the ends by which no tram enters, and leaves, a piece."""
        stated, no_entry, no_exit = set[End](), set[End](), set[End]()
        for text, way in self.spec.boundaries.items():
            end = self.end(text, "boundaries", text)
            if end and (end in links or end in closed):
                cause = f"{end} is no boundary: it is linked, or has a buffer stop or a signal"
                self.refuse(cause, "boundaries", text)
            elif end:
                stated.add(end)
                no_entry.update([end] * (way in ("out", "closed")))
                no_exit.update([end] * (way in ("in", "closed")))
        for text in self.spec.bearings:
            end = self.end(text, "bearings", text)
            if end and (end in links or end in closed):
                cause = f"{end} is no boundary: it is linked, or has a buffer stop or a signal"
                self.refuse(cause, "bearings", text)
        for index, text in enumerate(self.spec.one_way):
            end = self.end(text, "one_way", index)
            if end and (end in no_exit or (end in stated and end not in no_entry)):
                self.refuse(f"the site also says that trams come in at {end}", "one_way", index)
            elif end:
                stated.add(end)
                no_entry.add(end)
                no_exit.update([links[end]] if end in links else [])
        return frozenset(stated), frozenset(no_entry), frozenset(no_exit)

    def together(self) -> dict[str, tuple[str, ...]]:
        points = {name: piece for name, piece in self.spec.track.items() if piece.kind == "points"}
        order = {name: index for index, name in enumerate(points)}
        groups: dict[str, tuple[str, ...]] = {name: (name,) for name in points}
        for name, piece in points.items():
            mate = piece.works_with
            if mate and mate not in points:
                self.refuse(unknown("points", mate, points), "track", name, "works_with")
            elif mate and points[mate].worked != piece.worked:
                self.refuse(f"{name} and {mate} are not worked the same way", "track", name, "works_with")
            elif mate:
                group = tuple(sorted({*groups[name], *groups[mate]}, key=order.__getitem__))
                groups.update(dict.fromkeys(group, group))
        return groups


def build_track(document: Document[SiteFile], rulebook: Rulebook) -> Track:
    builder, spec = _Builder(document), document.value
    builder.names()
    links, signal_ends = builder.links(), builder.signals(rulebook)
    section_of, detection = builder.sections(spec.detection or rulebook.detection)
    posts, buffers, together = builder.posts(signal_ends), builder.buffers(links), builder.together()
    directions = builder.directions(links, {*buffers, *posts})
    if not spec.track and not spec.rules:
        builder.refuse("the site has neither `track` nor `rules`", "name")
    if builder.problems:
        raise InputError(*builder.problems)
    return Track(spec.track, links, buffers, section_of, detection, signal_ends, posts, together, *directions)
