"""The sheet that the symbols are drawn on. It knows what is taken, and finds room for labels."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from itertools import chain, pairwise, product
from xml.etree.ElementTree import Element, SubElement

from interlocking.drawing.alarms import alarm_coils
from interlocking.drawing.layout.geometry import Box, Path, bounds
from interlocking.files.errors import printable
from interlocking.ladder.program import Program
from interlocking.site.site import Site
from interlocking.site.table import ControlTable

FONT_PX = 12
BADGE_PX = 15
_LABEL_PX = 17
_BESIDE_PX = 24  # a name that is further than this from its piece has a leader
_BUCKET_PX = 80
_CLEAR_OF_TRACK_PX = 6
_TABLET_MEANS = {True: "in its usual state", False: "in another state"}

Term = tuple[str, ...]  # tags that are all true. One that starts with "!" is false


def text_width(text: str) -> float:
    """An upper estimate for the page's font."""

    def ems(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%":
            return 1.0
        return 0.4 if letter in "fijlrtI .,:-/" else 0.76 if letter.isupper() or letter > "ɏ" else 0.64

    return FONT_PX * sum(map(ems, printable(text)))


def outline(*paths: Path) -> str:
    return "".join("M" + " ".join(f"{p.real:.1f},{p.imag:.1f}" for p in path) for path in paths)


def add(parent: Element, name: str, kind: str, text: str = "", **attributes: str | float) -> Element:
    values = {key.replace("_", "-"): v if isinstance(v, str) else f"{v:.1f}" for key, v in attributes.items()}
    element = SubElement(parent, name, {"class": kind, **values})
    element.text = printable(text)
    return element


def line(parent: Element, kind: str, *paths: Path) -> Element:
    return add(parent, "path", kind, d=outline(*paths))


def disc(parent: Element, kind: str, centre: complex, radius: float) -> Element:
    return add(parent, "circle", kind, cx=centre.real, cy=centre.imag, r=radius)


def plate(parent: Element, kind: str, box: Box, radius: float = 3) -> Element:
    width, height = box.right - box.left, box.bottom - box.top
    return add(parent, "rect", kind, x=box.left, y=box.top, width=width, height=height, rx=radius)


def words(parent: Element, kind: str, centre: complex, text: str) -> Element:
    return add(parent, "text", kind, text, x=centre.real, y=centre.imag)


@cache
def _offsets(side: int, width: int) -> list[complex]:
    """Places to try for a label around an anchor, best first. `side` is -1 to favour above and 1 below."""
    reach = width // 12 * 6 + 60
    grid = (complex(x, y) for x in range(-reach, reach + 1, 6) for y in range(-60, 61, 3))
    box = Box.around(0j, width, _LABEL_PX)
    return sorted(grid, key=lambda o: abs(o - box.nearest(o)) + 0.2 * abs(o) + 4 * (o.imag * side < 0))


class Canvas:
    def __init__(self, site: Site, table: ControlTable, program: Program, live: bool) -> None:
        self.live = live  # or on paper, where no room is kept for states
        self.site, self.track, self.table, self.program = site, site.track, table, program
        self.root = Element("svg", xmlns="http://www.w3.org/2000/svg")
        self.ground, self.marks, self.rails, self.wayside = (SubElement(self.root, "g") for _ in range(4))
        self.boxes: list[Box] = []
        self.crowded = False  # something found no room
        self.shown: dict[str, None] = {}  # the tags that the diagram reads
        self.waiting: list[Callable[[], object]] = []  # names that are yet to be placed
        self.middles: Path = []  # of the pieces
        self._corners: Path = []
        self._taken: dict[tuple[int, int], list[Box]] = defaultdict(list)
        self._segments: dict[tuple[int, int], list[tuple[complex, complex]]] = defaultdict(list)
        self._alarms: dict[str, list[Term]] = defaultdict(list)
        for coil in alarm_coils(site, program):
            self._alarms[coil.partition(".")[0]].append((coil,))

    def has(self, tag: str) -> bool:
        return tag in self.program.index

    def symbol(self, element: Element, means: str) -> Element:
        """Says what a shape, or a group of them, means: "Heading: meaning". The panel makes its legend of these."""
        if self.live and means:
            element.set("data-means", means)
        return element

    def group(self, parent: Element, means: str) -> Element:
        """For a symbol of several shapes."""
        return self.symbol(SubElement(parent, "g"), means) if self.live else parent

    def show(self, parent: Element, *terms: Term, means: str = "") -> Element:
        """A group that is seen while any term holds. A tag that this site lacks counts as false.

        `data-when` holds the terms as slots: "4 !7|9". A group that could never be seen is left out.
        """
        index, kept = self.program.index, []
        for term in terms:
            if all(self.has(tag) for tag in term if tag[0] != "!"):
                tags = {tag.lstrip("!"): "!" * (tag[0] == "!") for tag in term if self.has(tag.lstrip("!"))}
                self.shown.update(dict.fromkeys(tags))
                kept.append(" ".join(f"{sign}{index[tag]}" for tag, sign in tags.items()))
        group = SubElement(parent, "g", {"data-when": "|".join(kept)}) if kept else Element("g")
        return self.symbol(group, means)

    def item(self, layer: Element, kind: str, subject: str) -> Element:
        """Something that can be clicked, or reached with the keyboard."""
        label = printable(f"{kind} {subject}")
        return add(
            layer,
            "g",
            f"item {kind.replace(' ', '-')}",
            data_subject=subject,
            tabindex="-1",
            role="button",
            aria_label=label,
        )

    def _buckets(self, box: Box) -> Iterable[tuple[int, int]]:
        left, top, right, bottom = (int(edge // _BUCKET_PX) for edge in box)
        return product(range(left, right + 1), range(top, bottom + 1))

    def lay(self, path: Path) -> None:
        self._corners += path
        for segment in pairwise(path):
            for bucket in self._buckets(bounds(list(segment))):
                self._segments[bucket].append(segment)

    def _free(self, box: Box, margin: float) -> bool:
        wide = box.grown(margin)
        return not any(
            any(box.overlaps(other) for other in self._taken[bucket])
            or any(wide.cut_by(*segment) for segment in self._segments[bucket])
            for bucket in self._buckets(wide)
        )

    def reserve(self, box: Box) -> Box:
        """Keeps labels off something that belongs on the track."""
        self._corners += [complex(box.left, box.top), complex(box.right, box.bottom)]
        for bucket in self._buckets(box):
            self._taken[bucket].append(box)
        return box

    def place_group(self, choices: Iterable[list[Box]]) -> int:
        """Takes the first choice that is clear of track, symbols and labels, and gives its number."""
        tried = []
        for boxes in choices:
            tried.append(boxes)
            if all(self._free(box, _CLEAR_OF_TRACK_PX) for box in boxes):
                break
        else:
            self.crowded, tried = True, tried[:1]
        self.boxes += map(self.reserve, tried[-1])
        return len(tried) - 1

    def place(self, width: float, height: float, centres: Iterable[complex]) -> complex:
        self.place_group([Box.around(centre, width, height)] for centre in centres)
        left, top, right, bottom = self.boxes[-1]
        return complex(left + right, top + bottom) / 2

    def near(self, anchor: complex, width: float, side: int = 0) -> complex:
        return self.place(
            width, _LABEL_PX, (anchor + offset for offset in _offsets(side, int(width) // 6 * 6))
        )

    def beside(self, parent: Element, middle: complex, width: float, side: int) -> complex:
        """A place that is nearer to this piece than to any other, or failing that one with a leader."""
        others = [other for other in self.middles if 0 < abs(other - middle) < width + 3 * _BESIDE_PX]

        def plain(centre: complex) -> bool:
            box = Box.around(centre, width, _LABEL_PX)
            gap = abs(box.nearest(middle) - middle)
            return gap < _BESIDE_PX and all(abs(box.nearest(other) - other) > gap + 8 for other in others)

        centres = [middle + offset for offset in _offsets(side, int(width) // 6 * 6)]
        centre = self.place(width, _LABEL_PX, chain(filter(plain, centres), centres))
        if not plain(centre):
            leader = [Box.around(centre, width - 2, _LABEL_PX - 4).nearest(middle), middle]
            self.symbol(line(parent, "leader", leader), "Names: leads from a name to its track")
        return centre

    def label(
        self,
        parent: Element,
        text: str,
        anchor: complex,
        side: int,
        *,
        subjects: Iterable[str] = (),
        suffix_px: float = 0,
        badge_last: bool = False,
    ) -> complex:
        """A name, with the restrictions of `subjects` marked before it and their alarms around it.

        Returns the middle of the room that is kept after it.
        """
        width, badge_px, suffix_px = text_width(text), BADGE_PX * self.live, suffix_px * self.live
        whole = badge_px + width + suffix_px + 6
        on_track = anchor in self.middles
        centre = self.beside(parent, anchor, whole, side) if on_track else self.near(anchor, whole, side)
        # On track, the badge takes the far side, so that the name stays close.
        side = 1 if badge_last or (on_track and centre.real > anchor.real + whole / 4) else -1
        frame = Box.around(centre - side * badge_px / 2, whole - badge_px, 16)
        badge, subjects = centre + side * (whole - badge_px + 2) / 2, list(subjects)
        plate(parent, "touch", frame)
        alarms = (term for subject in subjects for term in self._alarms[subject])
        plate(self.show(parent, *alarms, means="Names: has an alarm"), "alarmed", frame)
        words(parent, "name", complex(frame.left + 3 + width / 2, centre.imag), text)
        reminders, blocks = (
            self.show(parent, *((f"{s}.{prefix}{coil}",) for s in subjects for prefix in ("", "points_")))
            for coil in ("reminder", "blocked")
        )
        plate(reminders, "reminder", Box.around(badge, 12, 12), 2)
        words(self.symbol(reminders, "Names: under a reminder"), "mark", badge, "R")
        disc(self.symbol(blocks, "Names: blocked"), "blocked", badge, 7.2)
        line(blocks, "no-entry", [badge - 4.5, badge + 4.5])
        return complex(frame.right - 2 - suffix_px / 2, centre.imag)

    def later(self, item: Element, name: str, anchor: complex, side: int) -> None:
        """Names wait until every symbol has its place."""
        self.waiting.append(partial(self.label, item, name, anchor, side, subjects=[name]))

    def later_behind(self, item: Element, name: str, corner: complex, way: complex, *more: str) -> None:
        """The name of something on a post, with the restrictions and alarms of `more` subjects too."""
        anchor, side = corner - way * 4, -1 if way.real > 0 else 1
        anchor -= way.real * (text_width(name) / 2 + 3) + way.imag * 8j
        self.waiting.append(
            partial(self.label, item, name, anchor, side, subjects=[name, *more], badge_last=way.real < 0)
        )

    def tablet(
        self, kind: str, name: str, states: Mapping[str, list[Term]], usual: str, anchor: complex, side: int
    ) -> None:
        """Equipment that has no symbol: its name, and a word for its state. The first state that holds is read."""
        item, width = self.item(self.wayside, kind, name), max(map(text_width, (usual, *states))) + 8

        def draw() -> None:
            text = name if self.live else f"{name} ({kind})"
            at = self.label(item, text, anchor, side, subjects=[name], suffix_px=width + 3)
            always: list[Term] = [()]
            for word, terms in reversed({**states, usual: always}.items()):  # each covers those before it
                group, look = self.show(item, *terms), "state usual" if word == usual else "state"
                self.symbol(group, f"Names: {kind} {_TABLET_MEANS[word == usual]}")
                plate(group, look, Box.around(at, width, 14), 7)
                words(group, look, at, word)

        self.waiting.append(draw)

    def extent(self) -> Box:
        return bounds(self._corners or [0j]).grown(24)
