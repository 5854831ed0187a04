"""A loaded site, and the distances and times that follow from its figures."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from interlocking.files.document import Document, load_document, parse_document
from interlocking.files.errors import InputError, Problem
from interlocking.site.build import build_track
from interlocking.site.flow import Flow, infer_flow
from interlocking.site.paths import SignalPath, find_paths, line_path
from interlocking.site.rulebooks import RULEBOOKS, Rulebook
from interlocking.site.schema.layout import RouteOptions
from interlocking.site.schema.site_file import SiteFile
from interlocking.site.schema.terms import LIES, Hand, Lie
from interlocking.site.track import FIRST_ENDS, End, Step, Track

GRAVITY_MPS2 = 9.81
_SKEW_MS = 300  # by which two detectors may differ in reporting
SPARE_M = 2.0  # beyond its own length, for a tram to stand in


@dataclass(frozen=True)
class Stopping:
    speed_mps: float
    gradient: float  # negative when falling
    distance_m: float
    time_ms: int


@dataclass(frozen=True, eq=False)
class Site:
    document: Document[SiteFile]
    rulebook: Rulebook
    track: Track
    reaction_ms: int = 0  # the interlocking's own. Only design checks set it, so no rung depends on a map

    @property
    def spec(self) -> SiteFile:
        return self.document.value

    @property
    def vehicle_length_m(self) -> float:
        return self.spec.vehicle.length or self.rulebook.vehicle_length_m

    @property
    def braking_mps2(self) -> float:
        return self.spec.vehicle.braking or self.rulebook.braking_mps2

    def problem(self, cause: str, *keys: str | int) -> Problem:
        return Problem(self.document.place(*keys), cause)

    def speed_mps(self, piece: str, lie: Lie | None = None) -> float:
        """The limit on a piece. On points it is that of one leg, or else of the faster."""
        spec = self.track.pieces[piece]
        usual_mps = spec.speed or self.spec.speed or self.rulebook.speed_mps
        legs = {"normal": spec.normal_speed or usual_mps, "reverse": spec.reverse_speed or usual_mps}
        return legs[lie] if lie else max(legs.values())

    @cached_property
    def paths(self) -> dict[str, SignalPath]:
        return find_paths(self.document, self.track, self.rulebook.on_sight)

    @cached_property
    def flow(self) -> Flow:
        return infer_flow(self.spec, self.track, self.paths, self.rulebook.on_sight)

    def behind(self, end: End, reach_m: float) -> list[tuple[Step, float]]:
        """The approach to an end, less legs from which no tram comes. The steps run away from it."""

        def used(steps: list[Step]) -> list[Step]:
            return [step for step in steps if step.backwards in self.flow.steps] or steps

        track = self.track
        return list(
            track.within(used(track.steps_from(end)), reach_m, lambda at: used(track.steps_beyond(at)))
        )

    def beyond(self, end: End, length_m: float) -> list[Step]:
        """The track that a tram may overrun an end onto. Where a leg leads only against the traffic, and the
        points can be set away from it, that leg is left out: they are set so.
        """
        track, flow, forked = self.track, self.flow, False

        def onward(at: End) -> list[Step]:
            nonlocal forked
            steps = track.steps_beyond(at)
            kept = [step for step in steps if step in flow.steps or step.backwards not in flow.steps]
            if len(kept) == 1 < len(steps) and not forked and track.pieces[kept[0].piece].worked == "power":
                return kept
            forked |= len(steps) > 1
            return steps

        return [step for step, _ in track.within(onward(end), length_m, onward)]

    @cached_property
    def signalled_pieces(self) -> set[str]:
        return {step.piece for step in self.flow.signalled} | {end.piece for end in self.track.posts}

    @cached_property
    def routed_signals(self) -> list[str]:
        """The stop signals that have routes. Those of a single line are worked by the line."""
        of_lines = {signal for line in self.spec.single_lines.values() for signal in line.signals}
        return [signal for signal in self.track.stopping if signal not in of_lines]

    def berth(self, signal: str) -> str | None:
        """The section in which a tram stands at a signal."""
        return self.track.section_of.get(self.track.signal_ends[signal].piece)

    def stub(self, signal: str, steps: Sequence[Step]) -> list[Step]:
        """The plain track between a signal and the joint at which its berth ends, if a path gets that far."""
        track, berth = self.track, self.berth(signal)
        stub = list(takewhile(lambda step: berth and track.section_of.get(step.piece) == berth, steps))
        plain = all(self._is_open(step.piece) for step in stub)
        return stub if plain and len(stub) < len(steps) else []

    def past_short_sections(self, end: End) -> list[str]:
        """Sections beyond the next, where that is so short that a tram's tail may leave both between two scans."""
        track = self.track
        reach_m = self.speed_mps(end.piece) * (self.spec.cycle + _SKEW_MS) / 1000
        near = [
            track.section_of.get(step.piece) for step, _ in track.within(track.steps_beyond(end), reach_m)
        ]
        return [s for s in dict.fromkeys(near) if s and s not in (near[0], track.section_of.get(end.piece))]

    def returns_to(self, signal: str, steps: Sequence[Step]) -> str | None:
        """A signal's berth, if a path comes back over the very track on which its tram waits."""
        track, berth, piece = self.track, self.berth(signal), self.track.signal_ends[signal].piece
        if berth is None or track.pieces[piece].kind != "plain" or all(step.piece != piece for step in steps):
            return None
        chain = [piece]
        for each in chain:
            beside = (track.links[end].piece for end in track.ends(each) if end in track.links)
            chain += [p for p in beside if p not in chain and track.pieces[p].kind == "plain"]
        return berth if set(track.sections[berth]) <= set(chain) else None

    def standing_locks(self, steps: Sequence[Step], locks: Mapping[str, str]) -> list[str]:
        """Of the locks of a path, those that lie under a tram which stands at its end."""
        far_m, under = 0.0, list[Step]()
        for step in reversed(steps):
            under += [step] * (far_m < self.vehicle_length_m + SPARE_M)
            far_m += self.track.pieces[step.piece].length
        return list(locks)[-len(self.track.passage(under)) :]

    def has_strict_flanks(self, route: str) -> bool:
        own = self.spec.routes[route].strict_flank if route in self.spec.routes else None
        stated = (own, self.spec.protection.strict_flank)
        return next((strict for strict in stated if strict is not None), self.rulebook.strict_flank)

    def overlap_m(self, options: RouteOptions) -> float:
        stated = (options.overlap, self.spec.protection.overlap)
        return next((length_m for length_m in stated if length_m is not None), self.rulebook.overlap_m)

    def takes_calls(self, signal: str) -> bool:
        """Of two signals on a post, trams call the main one."""
        calls, first = (
            self.spec.signals[signal].calls,
            self.track.stop_signals.get(self.track.signal_ends[signal]),
        )
        return self.rulebook.calls and signal == first if calls is None else calls

    def stopping(self, speed_mps: float, gradient: float = 0.0) -> Stopping:
        """Service braking, after the driver's reaction and the brake's response. A fall speeds the tram meanwhile."""
        delay_s = (self.spec.vehicle.reaction + self.spec.vehicle.brake_response + self.reaction_ms) / 1000
        gain_mps = max(0.0, -GRAVITY_MPS2 * gradient) * delay_s
        rate_mps2 = self.braking_mps2 + GRAVITY_MPS2 * gradient
        distance_m = (speed_mps + gain_mps / 2) * delay_s + (speed_mps + gain_mps) ** 2 / (2 * rate_mps2)
        time_s = delay_s + (speed_mps + gain_mps) / rate_mps2
        return Stopping(speed_mps, gradient, distance_m, math.ceil(time_s * 1000))

    @cached_property
    def _longest_stop_m(self) -> float:
        steepest = max(abs(piece.gradient) for piece in self.track.pieces.values())
        return self.stopping(max(map(self.speed_mps, self.track.pieces)), -steepest).distance_m

    def stopping_at(self, end: End) -> Stopping:
        """For a tram that must stop at an end: the highest speed and the steepest fall of its approach."""
        steps = [step for step, _ in self.behind(end, self._longest_stop_m)]
        # These steps run against the tram, so one that enters at a first end is a piece that the tram descends.
        rises = (self.track.pieces[s.piece].gradient * (-1 if s.way_in in FIRST_ENDS else 1) for s in steps)
        return self.stopping(max(self.speed_mps(step.piece, step.lie) for step in steps), min(rises))

    def approach_m(self, signal: str) -> float:
        """How far back a tram counts as approaching."""
        stated_m = self.spec.signals[signal].approach or self.rulebook.approach_m
        return stated_m or self.stopping_at(self.track.signal_ends[signal]).distance_m

    def hand(self, steps: Sequence[Step]) -> Hand:
        """The way that a path first turns at facing points."""
        legs: list[Hand] = [getattr(self.track.pieces[s.piece], s.way_out) for s in steps if s.facing]
        return next((leg for leg in legs if leg != "ahead"), "ahead")

    def approach_released(self, signal: str, steps: Sequence[Step], options: RouteOptions) -> bool:
        if options.approach_release is not None or self.rulebook.signals != "colour_lights":
            return bool(options.approach_release)
        before_mps = self.speed_mps(self.track.signal_ends[signal].piece)
        return self.hand(steps) != "ahead" and any(self.speed_mps(s.piece, s.lie) < before_mps for s in steps)

    def repeated_by(self, distant: str) -> list[str]:
        """A distant's stop signals: those that the site lists, and the next along every way."""
        signals, ends = list(self.spec.signals[distant].repeats), [self.track.signal_ends[distant]]
        for end in ends:
            if end in self.track.stop_signals and end != ends[0]:
                signals.append(self.track.stop_signals[end])
            else:
                ends += [step.exit for step in self.track.steps_beyond(end) if step.exit not in ends]
        return list(dict.fromkeys(signals))

    @property
    def clearing_m(self) -> float:
        """How far beyond a home signal its clearing point lies."""
        return max(self.overlap_m(RouteOptions()), 1.0)

    def clearing_point(self, home: str) -> list[str]:
        """The sections beyond a home signal that must be clear to accept a train: its overlap, or the first."""
        return list(
            dict.fromkeys(self.track.passage(self.beyond(self.track.signal_ends[home], self.clearing_m)))
        )

    def release_ms(self, signal: str) -> int:
        """How long locking outlives a cancellation. Left to itself it is at least the time to stop."""
        stopping_s = math.ceil(self.stopping_at(self.track.signal_ends[signal]).time_ms / 1000)
        stated_ms = self.spec.signals[signal].release or self.spec.timing.release
        return (stated_ms or max(self.rulebook.release_ms, stopping_s * 1000)) + self.to_joint_ms(signal)

    def to_joint_ms(self, signal: str) -> int:
        """A tram that has just passed a signal may take this long to be detected beyond it."""
        return self.slow_run_ms(step.piece for step in self.stubs.get(signal, ()))

    @cached_property
    def stubs(self) -> dict[str, list[Step]]:
        """By each signal that stands short of its joint."""
        paths = {path.entry: path.steps for path in self.paths.values() if path.wanted}
        for line in (
            line for line in self.spec.single_lines.values() if {*line.signals} <= {*self.track.stopping}
        ):
            paths |= {
                own: line_path(self.track, own, other) for own, other in (line.signals, line.signals[::-1])
            }
        return {signal: stub for signal, steps in paths.items() if (stub := self.stub(signal, steps))}

    @cached_property
    def distants(self) -> dict[str, list[str]]:
        """Each distant signal, with the stop signals that it repeats."""
        return {name: self.repeated_by(name) for name, s in self.spec.signals.items() if s.kind == "distant"}

    @cached_property
    def startup_ms(self) -> int:
        """The longest release time: how long a start assumes that a tram may be approaching."""
        default_ms = self.spec.timing.release or self.rulebook.release_ms
        return max(map(self.release_ms, self.track.stopping), default=default_ms)

    def slow_run_ms(self, pieces: Iterable[str]) -> int:
        """The time to run over some pieces at half speed."""
        slowest = ((piece, min(self.speed_mps(piece, lie) for lie in LIES)) for piece in pieces)
        return math.ceil(sum(2 * self.track.pieces[piece].length / mps for piece, mps in slowest)) * 1000

    def stand_ms(self, *sections: str) -> int:
        """After this long in some sections a tram has stood: their length at half speed, and a margin."""
        pieces = (piece for section in sections for piece in self.track.sections[section])
        return self.spec.timing.stand + self.slow_run_ms(pieces)

    def is_open_line(self, section: str) -> bool:
        """Whether a section has nothing in it that a lock protects: no points, diamond, road or fouling track."""
        return all(map(self._is_open, self.track.sections[section]))

    def _is_open(self, piece: str) -> bool:
        track = self.track
        return (
            track.pieces[piece].kind == "plain" and not track.fouled_by[piece] and piece not in self._in_roads
        )

    @cached_property
    def _in_roads(self) -> set[str]:
        crossed = {spot.piece for crossing in self.spec.crossings.values() for spot in crossing.over}
        return crossed.union(*(street.over for street in self.spec.streets.values()))


def site_from(document: Document[SiteFile]) -> Site:
    rulebook = RULEBOOKS[document.value.rulebook]
    site = Site(document, rulebook, build_track(document, rulebook))
    too_steep = [
        site.problem(
            f"braking of {site.braking_mps2} m/s2 cannot stop a tram on {name}", "track", name, "gradient"
        )
        for name, piece in site.track.pieces.items()
        if GRAVITY_MPS2 * abs(piece.gradient) >= site.braking_mps2
    ]
    if too_steep:
        raise InputError(*too_steep)
    return site


def parse_site(text: str, file: str = "site.yaml") -> Site:
    return site_from(parse_document(text, file, SiteFile))


def site_file(path: Path | str) -> Path:
    return Path(path, "site.yaml") if Path(path).is_dir() else Path(path)


def load_site(path: Path | str) -> Site:
    return site_from(load_document(site_file(path), SiteFile))
