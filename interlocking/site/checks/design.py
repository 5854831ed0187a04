"""What the design checks look at, and how they word what they find."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from interlocking.ladder.program import Program
from interlocking.site.site import Site, Stopping
from interlocking.site.table import ControlTable
from interlocking.site.track import FIRST_ENDS, End, Step

_MOST_LISTED = 6


class Flaw(NamedTuple):
    error: bool
    text: str
    keys: tuple[str, ...]  # where it is in the site file


def error(text: str, *keys: str) -> Flaw:
    return Flaw(True, text, keys)


def warning(text: str, *keys: str) -> Flaw:
    return Flaw(False, text, keys)


def figure(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def metres(length_m: float) -> str:
    return f"{figure(length_m)} m"


def speed(speed_mps: float) -> str:
    return f"{figure(speed_mps * 3.6)} km/h"


def exceeds(value: float, limit: float) -> bool:
    """To the one decimal that messages give, so that the figure which a message asks for will do."""
    return round(value, 1) > round(limit, 1)


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_LISTED:
        names = [*names[: _MOST_LISTED - 1], f"{len(names) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


@dataclass(frozen=True, eq=False)
class Design:
    site: Site
    table: ControlTable
    program: Program

    def basis(self, stop: Stopping) -> str:
        """The figures from which a stopping distance can be worked out again."""
        vehicle, slope = self.site.spec.vehicle, "rise" if stop.gradient > 0 else "fall"
        ground = f"on a {abs(stop.gradient) * 100:.3g}% {slope}" if stop.gradient else "on the level"
        return (
            f"from {speed(stop.speed_mps)} {ground} (reaction {vehicle.reaction / 1000:g} s, brake response"
            f" {vehicle.brake_response / 1000:g} s, braking {self.site.braking_mps2:g} m/s2)"
        )

    @cached_property
    def routed(self) -> set[Step]:
        return {step for route in self.table.routes.values() for step in route.steps}

    @cached_property
    def unrouted(self) -> set[Step]:
        """Where trams run without a route. A site file states no direction of traffic, so it is inferred."""
        site, track = self.site, self.site.track
        boundaries = (end for piece in track.pieces for end in track.ends(piece) if track.is_boundary(end))
        ahead = [step for end in boundaries if self._is_way_in(end) for step in track.steps_from(end)]
        for signal in set(track.stop_signals.values()) - set(site.routed_signals):
            ahead += track.steps_beyond(track.signal_ends[signal])
        for points in site.spec.controllers:
            ahead += (step for step in track.steps_from(End(points, "toe")) if step not in self.routed)
        found: set[Step] = set()
        for step in ahead:
            if step not in found and self._is_open(step):
                found.add(step)
                if step.exit not in track.stop_signals:
                    turns_back = step.exit in track.buffers
                    ahead += track.steps_from(step.exit) if turns_back else track.steps_beyond(step.exit)
        return found

    def _is_open(self, step: Step) -> bool:
        """Nobody drives on sight against the signalled direction, or splits spring points."""
        sprung = step.way_out == "reverse" and self.site.track.pieces[step.piece].worked == "spring"
        return not sprung and not self._is_opposed(step)

    def _is_opposed(self, step: Step) -> bool:
        return step.backwards in self.routed and step not in self.routed

    def _is_way_in(self, boundary: End) -> bool:
        """It leads to a signal, or it is a first end and meets nothing that is signalled the other way."""
        track, against = self.site.track, False
        ahead = track.steps_from(boundary)
        for step in ahead:
            if step.entry in track.stop_signals or self._is_opposed(step):
                against = True
            elif step.exit in track.stop_signals:
                return True
            else:
                ahead += [onward for onward in track.steps_beyond(step.exit) if onward not in ahead]
        return boundary.name in FIRST_ENDS and not against

    @cached_property
    def facing_on_routes(self) -> set[str]:
        return {step.piece for step in self.routed if step.facing}

    @cached_property
    def facing_on_sight(self) -> set[str]:
        return {step.piece for step in self.unrouted if step.facing}
