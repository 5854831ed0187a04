"""A junction's site: its pieces, the plain track between and around them, and proposed signalling."""

import cmath
import math
from collections import Counter
from typing import Any

from interlocking.exchange.draft import Draft
from interlocking.exchange.osm.geometry import along, scale
from interlocking.exchange.osm.network import Arm, Node
from interlocking.exchange.osm.pieces import CLEAR_M, DIAMOND_M, MOST_CLEARANCE_M, POINTS_M, Pieces, centre
from interlocking.site.track import End

APPROACH_M = 80  # the most that is taken of track which leads away
BERTH_M = 40  # a tram, and room to spare
SIDING_M = 250  # a buffer stop further away than this is beyond the site
_LEAST_M = 0.5  # of a piece

_GUESSES = {
    "rulebook": "the map does not say",
    "speed": "a usual limit over street points",
    "track": f"Lengths and positions are measured from the map. Points are taken as up to {POINTS_M:g} m long, "
    f"powered and locked, with the straighter leg normal. Diamonds are taken as up to {DIAMOND_M:g} m long. "
    f"A clearance ends where the tracks are {CLEAR_M:g} m apart. All track is taken as level. Every section is "
    "a proposal: one for each set of points or diamond with the plain track next to it, and one for each approach.",
    "signals": "Every signal is a proposal. See each on the ground, and give it its `sighting`.",
}


def _metres(length_m: float) -> str:
    return f"{round(max(length_m, _LEAST_M), 1):g}m"


class Proposal:
    def __init__(self, nodes: list[Node], name: str) -> None:
        self.pieces, self.origin, self.numbers = Pieces(nodes), centre(nodes), Counter[str]()
        self.site: dict[str, Any] = {"format": 1, "name": name, "rulebook": "uk-tramway", "speed": "15km/h"}
        self.site |= {"track": {}, "links": [], "buffers": [], "boundaries": {}, "one_way": []}
        self.site |= {"bearings": {}, "signals": {}}
        self.draft = Draft(self.site)
        self.covered_m: dict[Arm, float] = {}  # how far along each arm the site reaches
        ends = self.pieces.ends
        self.arms = {end: arm for arm, end in ends.items()}
        self.beyond = {end: ends[arm.back] for arm, end in ends.items() if arm.back in ends}
        self.beyond |= {a: b for pair in self.pieces.inner for a, b in (pair, pair[::-1])}
        for key, why in _GUESSES.items():
            self.draft.guess(why, key)
        self._lay_pieces()
        self._lay_plain_track()
        if self._flows_one_way():
            del self.site["one_way"]
        self.draft.site = {key: value for key, value in self.site.items() if value}

    def _name(self, prefix: str) -> str:
        self.numbers[prefix] += 1
        return f"{prefix}{self.numbers[prefix]}"

    def _position(self, point: complex) -> list[float]:
        offset = (point - self.origin) * scale(self.origin)
        return [round(offset.real, 1) + 0.0, round(offset.imag, 1) + 0.0]  # the sum turns -0.0 into 0.0

    def _link(self, one: End, other: End) -> None:
        self.site["links"].append([str(one), str(other)])

    def _lay_pieces(self) -> None:
        for name, piece in sorted(self.pieces.named.items(), key=lambda item: item[0][0]):
            entry: dict[str, object] = {"kind": piece.kind, "length": _metres(piece.length_m), **piece.hands}
            if piece.clearance_m:
                entry["clearance"] = _metres(piece.clearance_m)
            self.site["track"][name] = entry | {"position": self._position(piece.middle)}
            if piece.node.id is not None:
                self.draft.note(f"node {piece.node.id}", "track", name)
            for why in piece.guesses:
                self.draft.guess(why, "track", name)
        for pair in self.pieces.inner:
            self._link(*pair)

    def _lay_plain_track(self) -> None:
        outer = [arm for arm, end in self.pieces.ends.items() if end not in self.beyond]
        outer.sort(key=lambda arm: _bearing(along(arm.line, APPROACH_M) - self.origin))
        exits = {arm: self._exits_from(arm) if arm.back.leaves else set() for arm in outer}
        for arm in self.pieces.ends:
            if arm not in outer and arm.leaves and (arm.sense == 1 or not arm.back.leaves):
                self._join(arm)
        for arm in outer:
            self._approach(arm, way_in=bool(exits[arm]), way_out=any(arm in each for each in exits.values()))

    def _flows_one_way(self) -> bool:
        """Whether all track is one-way and in agreement, so that the boundaries say all there is to say."""
        arms, through = self.arms, self.pieces.through
        return not self.pieces.inner and all(
            arm.leaves != arm.back.leaves and all(arms[far].leaves != arm.leaves for far in through(end))
            for end, arm in arms.items()
        )

    def _exits_from(self, way_in: Arm) -> set[Arm]:
        entered, exits = [self.pieces.ends[way_in]], set()
        for end in (end for entry in entered for end in self.pieces.through(entry)):
            if end in self.arms and not self.arms[end].leaves:
                continue
            if end not in self.beyond:
                exits.add(self.arms[end])
            elif self.beyond[end] not in entered:
                entered.append(self.beyond[end])
        return exits

    def _between_m(self, arm: Arm) -> float:
        return arm.length_m - self.pieces.taken_m[arm] - self.pieces.taken_m.get(arm.back, 0.0)

    def _foul_m(self, end: End) -> float:
        """How far out from an end the clearance of any piece reaches."""
        reached = {end: 0.0}  # the ends that face this one, each with the distance from it
        waiting = [end]
        for near in waiting:
            for far in (far for far in self.pieces.through(near) if far in self.beyond):
                far_m = reached[near] + self.pieces.named[near.piece].length_m
                far_m += self._between_m(self.arms[far]) if far in self.arms else 0.0
                if far_m < reached.get(self.beyond[far], MOST_CLEARANCE_M):
                    reached[self.beyond[far]] = far_m
                    waiting.append(self.beyond[far])
        legs = (each for each in reached if each != End(each.piece, "toe"))
        foul_m = max((self.pieces.named[leg.piece].clearance_m - reached[leg] for leg in legs), default=0)
        return math.ceil(foul_m) + 1 if foul_m > 0 else 0

    def _plain(self, prefix: str, arm: Arm, from_m: float, length_m: float, section: str = "") -> str:
        name, middle = self._name(prefix), along(arm.line, self.pieces.taken_m[arm] + from_m + length_m / 2)
        entry: dict[str, object] = {"length": _metres(length_m)} | ({"section": section} if section else {})
        self.site["track"][name] = entry | {"position": self._position(middle)}
        return name

    def _lead(self, arm: Arm, length_m: float, *, inward: bool) -> End:
        """Plain track that carries a piece's section out along an arm. Gives the end at which that stops."""
        end = self.pieces.ends[arm]
        if length_m < _LEAST_M:
            return end
        name = self._plain("T", arm, 0, length_m, end.piece)
        self._link(*((End(name, "b"), end) if inward else (end, End(name, "a"))))
        return End(name, "a" if inward else "b")

    def _signal(self, at: End, why: str) -> None:
        self.site["signals"][name := self._name("S")] = {"at": str(at)}
        self.draft.guess(why, "signals", name)

    def _join(self, arm: Arm) -> None:
        """Track between two pieces. Where it is one-way and a tram can stand clear on it, it has a signal."""
        start, end, length_m = self.pieces.ends[arm], self.pieces.ends[arm.back], self._between_m(arm)
        self.covered_m[arm] = arm.length_m
        behind_m, ahead_m = self._foul_m(start), self._foul_m(end)
        loop = arm.nodes[0] is arm.nodes[-1]  # a tram in it has to wait for the points that it came by
        one_way, berth_m = loop or not arm.back.leaves, length_m - behind_m - ahead_m
        if one_way and berth_m >= (BERTH_M if loop else APPROACH_M):
            before = self._lead(arm, behind_m, inward=False)
            name = self._plain("Berth", arm, behind_m, berth_m)
            self._link(before, End(name, "a"))
            self._link(End(name, "b"), self._lead(arm.back, ahead_m, inward=True))
            self._signal(End(name, "b"), f"a tram can wait here, clear of {end.piece}")
        elif ahead_m and berth_m >= 0:
            # The joint is clear of both pieces, so a tram in one section bars no parallel move in the other.
            before = self._lead(arm, length_m - ahead_m, inward=False)
            self._link(before, self._lead(arm.back, ahead_m, inward=True))
        else:
            self._link(self._lead(arm, length_m, inward=False), end)
        if one_way:
            self.site["one_way"].append(str(start))
        if arm.back.leaves and loop:
            self.draft.guess(f"trams go round the loop from {start}", "track", start.piece)
        elif arm.back.leaves and arm.stretch.directions:
            why = f"one-way tags disagree beyond {start}, so trams run both ways"
            self.draft.guess(why, "track", start.piece)

    def _approach(self, arm: Arm, *, way_in: bool, way_out: bool) -> None:
        """Track that leads away from the junction, with a signal if trams come in by it."""
        end, last, mapped_m = self.pieces.ends[arm], arm.nodes[-1], self._between_m(arm)
        buffer = len(last.arms) == 1 and last.tags.get("railway") == "buffer_stop" and mapped_m <= SIDING_M
        lead_m = self._foul_m(end)  # a tram beyond the joint is then in the way of no other route
        too_short = buffer and mapped_m < lead_m + BERTH_M
        if too_short:
            way_in, lead_m = False, 0
        length_m = mapped_m - lead_m if buffer else max(BERTH_M, min(APPROACH_M, mapped_m - lead_m))
        self.covered_m[arm] = self.pieces.taken_m[arm] + lead_m + length_m
        direction = ("both" if way_out else "in") if way_in else "out" if way_out else "closed"
        prefix = "Stub" if buffer else {"in": "In", "out": "Out"}.get(direction, "Line")
        joint, name = self._lead(arm, lead_m, inward=way_in), self._plain(prefix, arm, lead_m, length_m)
        near, far = (End(name, side) for side in ("ba" if way_in else "ab"))
        self._link(*((near, joint) if way_in else (joint, near)))
        self.draft.note(f"way {arm.stretch.ways[0].id}", "track", name)
        if way_in:
            self._signal(near, f"it stands clear of {end.piece}" if lead_m else f"it stands at {end}")
        if too_short:
            self.site["track"][name]["use"] = "siding"
            self.draft.guess("too short for a tram to stand behind a signal", "track", name)
        if buffer:
            self.site["buffers"].append(str(far))
            return
        if (added_m := lead_m + length_m - mapped_m) >= _LEAST_M:
            until = "the map's track ends" if len(last.arms) == 1 else "the next junction begins"
            self.draft.guess(f"lengthened by {_metres(added_m)} to hold a tram, as {until}", "track", name)
        elif len(last.arms) == 1 and mapped_m - lead_m <= APPROACH_M:
            self.draft.guess("the map's track ends here, and is taken to go on", "track", name)
        self._boundary(arm, far, direction)

    def _boundary(self, arm: Arm, end: End, direction: str) -> None:
        self.site["boundaries"][str(end)] = direction
        if len(arm.stretch.directions) != 1:
            why = (
                "its one-way tags disagree" if arm.stretch.directions else "the map does not make it one-way"
            )
            self.draft.guess(why, "boundaries", str(end))
        elif direction == "closed":
            self.draft.guess("one-way tags leave trams no way through", "boundaries", str(end))
        far_m = self.covered_m[arm]
        outward = along(arm.line, far_m) - along(arm.line, far_m - BERTH_M / 2)
        self.site["bearings"][str(end)] = round(_bearing(outward)) % 360


def _bearing(direction: complex) -> float:
    return (90 - math.degrees(cmath.phase(direction))) % 360
