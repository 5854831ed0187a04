"""D4: light wheels on dirty rails may not shunt a track circuit, and a loop hears only a cab."""

from collections.abc import Iterator

from interlocking.site.checks.design import Design, Flaw, error, metres


def find(design: Design) -> Iterator[Flaw]:
    site, table = design.site, design.table
    controllers, track = site.spec.controllers.values(), site.track
    paired = {name for each in controllers if len(each.passage) > 1 for name in each.passage}
    alone = {name for each in controllers if len(each.passage) == 1 for name in each.passage}
    advisory = {name for each in controllers for name in each.platforms.values()}
    signalling = {name for route in table.routes.values() for name in route.to_be_clear}
    signalling.update(name for sections in table.approaches.values() for name in sections or ())
    permitted = (paired | advisory) - alone - signalling
    rule = f"{site.rulebook.name} allows that only as one of a point controller's two passage detectors"
    for name, pieces in track.sections.items():
        if track.detection[name] == "track_circuit" and name not in permitted:
            length = metres(sum(track.pieces[piece].length for piece in pieces))
            own = name in site.spec.sections and site.spec.sections[name].detection
            keys = ("sections", name, "detection") if own else ("detection",)
            yield error(f"a track circuit is the vital detection of {name} ({length}); {rule}", *keys)
    for name, detector in site.spec.detectors.items():
        if detector.kind == "loop" and name in alone:
            text = f"the induction loop {name} ({metres(detector.length)}) is vital detection; {rule}"
            yield error(text, "detectors", name)
