"""Design checks: faults of a layout that no rung can make good. The rulebook says which apply."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from interlocking.files.errors import Place, Problem, unknown
from interlocking.ladder.program import Program
from interlocking.site.checks import (
    calls,
    clearances,
    detection,
    facing_points,
    loose_ends,
    on_sight,
    point_locking,
    runaways,
    standstills,
    stopping,
)
from interlocking.site.checks.design import Design, Flaw
from interlocking.site.site import Site
from interlocking.site.table import ControlTable


class Check(NamedTuple):
    code: str
    title: str
    find: Callable[[Design], Iterable[Flaw]]


CHECKS = (
    Check("D1", "A tram can stop within its sighting, approach locking and warning distance", stopping.find),
    Check("D2", "A call point is far enough to throw and stop, and near enough to see", calls.find),
    Check("D3", "Facing points have an indicator or a signal", facing_points.find_unindicated),
    Check("D4", "Track circuits and loops are vital only as a pair in a point controller", detection.find),
    Check("D5", "Facing points without a lock are taken slowly, by short trams", facing_points.find_unlocked),
    Check("D6", "Point locking rests neither on one detector nor on stopping on a loop", point_locking.find),
    Check("D7", "Sidings have trap points, and steep gradients have catch points", runaways.find),
    Check(
        "D8", "Trams on sight meet no others, and are seen before points that move", on_sight.find_meetings
    ),
    Check("D9", "A crossing is protected in every direction", on_sight.find_open_crossings),
    Check("D10", "No signal and no undetected track lies within a clearance", clearances.find),
    Check("D11", "No piece or section is loose, and no leg of points leads nowhere", loose_ends.find),
    Check("D12", "Every signal can clear, and every tram can get on", standstills.find),
)
_OF_STOPPING = ("D1", "D2", "D8")


@dataclass(frozen=True)
class Finding:
    code: str
    error: bool
    place: Place
    text: str
    name: str = ""  # by which a site can accept it
    accepted: str | None = None  # the site's reason

    def __str__(self) -> str:
        if self.accepted:
            return f"{self.place}: accepted {self.name}: {self.text}. Reason: {self.accepted}"
        return f"{self.place}: {'error' if self.error else 'warning'} {self.code}: {self.text}"


def _name(code: str, flaw: Flaw) -> str:
    """The check and what it was found at, such as `D8 X` or `D1 S1 sighting`."""
    return " ".join((code, *(flaw.keys[1:] or flaw.keys)))


def tipped_by_reaction(site: Site, table: ControlTable, program: Program, reaction_ms: int) -> list[Problem]:
    """The warnings that the interlocking's reaction time adds to the findings."""
    design = Design(site, table, program, reaction_ms)
    return [
        site.problem(f"{check.code}: {flaw.text}", *flaw.keys)
        for check in CHECKS
        if check.code in _OF_STOPPING and check.code in site.rulebook.design_checks
        for flaw in dict.fromkeys(check.find(design))
        if flaw.tipped
    ]


def design_findings(site: Site, table: ControlTable, program: Program, reaction_ms: int = 0) -> list[Finding]:
    design, accept, findings = Design(site, table, program, reaction_ms), site.spec.accept, []
    for check in (c for c in CHECKS if c.code in site.rulebook.design_checks):
        for flaw in dict.fromkeys(check.find(design)):
            name, place = _name(check.code, flaw), site.document.place(*flaw.keys)
            is_error = flaw.error and name not in accept
            findings.append(Finding(check.code, is_error, place, flaw.text, name, accept.get(name)))
    names = [finding.name for finding in findings]
    for name in (name for name in accept if name not in names):
        text = f"{unknown('finding', name, names)}, so nothing is accepted"
        findings.append(Finding("accept", False, site.document.place("accept", name), text))
    return findings
