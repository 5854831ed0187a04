"""Design checks: faults of a layout that no rung can make good. The rulebook says which apply."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from interlocking.files.errors import Place
from interlocking.ladder.program import Program
from interlocking.site.checks import calls, detection, facing_points, point_locking, runaways, stopping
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
)


@dataclass(frozen=True)
class Finding:
    code: str
    error: bool
    place: Place
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {'error' if self.error else 'warning'} {self.code}: {self.text}"


def design_findings(site: Site, table: ControlTable, program: Program) -> list[Finding]:
    design = Design(site, table, program)
    return [
        Finding(check.code, flaw.error, site.document.place(*flaw.keys), flaw.text)
        for check in CHECKS
        if check.code in site.rulebook.design_checks
        for flaw in check.find(design)
    ]
