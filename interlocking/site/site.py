"""A loaded site, and the distances and times that follow from its figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from interlocking.files.document import Document, load_document, parse_document
from interlocking.files.errors import InputError, Problem
from interlocking.site.build import build_track
from interlocking.site.rulebooks import RULEBOOKS, Rulebook
from interlocking.site.schema.layout import RouteOptions
from interlocking.site.schema.site_file import SiteFile
from interlocking.site.schema.terms import Hand
from interlocking.site.track import FIRST_ENDS, End, Step, Track

GRAVITY_MPS2 = 9.81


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

    def speed_mps(self, piece: str) -> float:
        return self.track.pieces[piece].speed or self.spec.speed or self.rulebook.speed_mps

    @cached_property
    def routed_signals(self) -> list[str]:
        """The stop signals that have routes. Those of a single line are worked by the line."""
        of_lines = {signal for line in self.spec.single_lines.values() for signal in line.signals}
        return [signal for signal in self.track.stop_signals.values() if signal not in of_lines]

    def berth(self, signal: str) -> str | None:
        """The section in which a tram stands at a signal."""
        return self.track.section_of.get(self.track.signal_ends[signal].piece)

    def overlap_m(self, options: RouteOptions) -> float:
        stated = (options.overlap, self.spec.protection.overlap)
        return next((length_m for length_m in stated if length_m is not None), self.rulebook.overlap_m)

    def takes_calls(self, signal: str) -> bool:
        calls = self.spec.signals[signal].calls
        return self.rulebook.calls if calls is None else calls

    def stopping(self, speed_mps: float, gradient: float = 0.0) -> Stopping:
        """Service braking, after the driver's reaction and the brake's response. A fall speeds the tram meanwhile."""
        delay_s = (self.spec.vehicle.reaction + self.spec.vehicle.brake_response) / 1000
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
        steps = [step for step, _ in self.track.behind(end, self._longest_stop_m)]
        # These steps run against the tram, so one that enters at a first end is a piece that the tram descends.
        rises = (self.track.pieces[s.piece].gradient * (-1 if s.way_in in FIRST_ENDS else 1) for s in steps)
        return self.stopping(max(self.speed_mps(step.piece) for step in steps), min(rises))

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
        return self.hand(steps) != "ahead" and any(self.speed_mps(s.piece) < before_mps for s in steps)

    def repeated_by(self, distant: str) -> list[str]:
        """A distant's stop signals: those that the site lists, and the next along every way."""
        signals, ends = list(self.spec.signals[distant].repeats), [self.track.signal_ends[distant]]
        for end in ends:
            if end in self.track.stop_signals:
                signals.append(self.track.stop_signals[end])
            else:
                ends += [step.exit for step in self.track.steps_beyond(end) if step.exit not in ends]
        return list(dict.fromkeys(signals))

    def clearing_point(self, home: str) -> list[str]:
        """The sections beyond a home signal that must be clear to accept a train: its overlap, or the first."""
        track, length_m = self.track, max(self.overlap_m(RouteOptions()), 1.0)
        steps = track.within(track.steps_beyond(track.signal_ends[home]), length_m)
        return list(dict.fromkeys(track.section_of[s.piece] for s, _ in steps if s.piece in track.section_of))

    def release_ms(self, signal: str) -> int:
        """How long locking outlives a cancellation. Left to itself it is at least the time to stop."""
        stopping_s = math.ceil(self.stopping_at(self.track.signal_ends[signal]).time_ms / 1000)
        stated_ms = self.spec.signals[signal].release or self.spec.timing.release
        return stated_ms or max(self.rulebook.release_ms, stopping_s * 1000)

    @cached_property
    def startup_ms(self) -> int:
        """The longest release time: how long a start assumes that a tram may be approaching."""
        default_ms = self.spec.timing.release or self.rulebook.release_ms
        return max(map(self.release_ms, self.track.stop_signals.values()), default=default_ms)

    def stand_ms(self, section: str) -> int:
        """After this long in a section a tram has stood: its length at half speed, and a margin."""
        run_s = sum(2 * self.track.pieces[p].length / self.speed_mps(p) for p in self.track.sections[section])
        return self.spec.timing.stand + math.ceil(run_s) * 1000


def _site(document: Document[SiteFile]) -> Site:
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
    return _site(parse_document(text, file, SiteFile))


def load_site(path: Path | str) -> Site:
    path = Path(path)
    return _site(load_document(path / "site.yaml" if path.is_dir() else path, SiteFile))
