"""The calls that can wait at a site: where each is made, where it is for, and the tags that tell of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from interlocking.ladder.program import Program
from interlocking.site.route import Route
from interlocking.site.schema.terms import LIES
from interlocking.site.single_lines import sound_directions
from interlocking.site.site import Site
from interlocking.site.table import ControlTable
from interlocking.site.track import End


@dataclass(frozen=True)
class Call:
    at: str  # the signal, T-light or points
    destination: str
    subject: str  # what explains the wait
    timed_by: tuple[
        str, ...
    ]  # tags that are all true, or false after a "!". It waits from the last to change
    also: tuple[str, ...] = ()  # these must hold too, but may change during one tram's wait
    arrives: bool = False  # it is a call only if the last of `timed_by` was the last to change


def _named(site: Site, piece: str) -> str:
    """As the diagram has it."""
    return site.track.section_of.get(piece, piece)


def _by_berth(call: Call, first_section: str) -> Iterator[Call]:
    """A tram that has just put the signal back still fills the berth, but it came before that and is no call."""
    yield replace(call, also=(*call.also, f"!{first_section}.occupied"))
    yield replace(call, also=(*call.also, f"{first_section}.occupied"), arrives=True)


def _for_routes(site: Site, table: ControlTable) -> Iterator[Call]:
    def call(route: Route, timed_by: tuple[str, ...], *also: str) -> Call:
        return Call(route.entry, f"to {_named(site, route.steps[-1].piece)}", route.name, timed_by, also)

    for route in table.routes.values():
        stored, waiting = (f"{route.entry}.called_{route.code}",), f"{route.name}.waiting"
        yield call(route, stored, waiting)
        for other in dict.fromkeys(route.options.instead.values()):
            yield call(table.routes[other], stored, f"!{waiting}", f"{other}.waiting")
        # Setting the route ends the call, but its tram waits on until the signal clears.
        if berth := site.berth(route.entry):
            yield call(
                route, (f"!{route.entry}.proceed", f"{berth}.occupied"), f"{route.name}.set", f"!{waiting}"
            )
        # An automatic route waits whether or not there is a tram.
        if route.options.automatic and berth:
            standing = call(route, (waiting, f"{berth}.occupied"), f"!{route.entry}.called")
            yield from _by_berth(standing, route.passage[0])


def _for_single_lines(site: Site) -> Iterator[Call]:
    for way in sound_directions(site):
        timed_by = (f"!{way.signal}.proceed", f"{way.signal}.called")
        call = Call(way.signal, f"to {(way.beyond or way.sections)[0]}", way.signal, timed_by)
        yield from _by_berth(call, way.sections[0])


def _at_t_lights(site: Site) -> Iterator[Call]:
    for name, street in site.spec.streets.items():
        for light in street.t_lights:
            yield Call(light, f"through {name}", light, (f"{light}.stop_line",))
    for name, crossing in site.spec.crossings.items():
        for light in crossing.t_lights:
            yield Call(light, f"over {name}", light, (f"{light}.called",))
            standing = (f"!{light}.white", f"{light}.stop_line_loop")
            yield Call(light, f"over {name}", light, standing, (f"!{light}.called",))


def _at_controllers(site: Site) -> Iterator[Call]:
    for points, controller in site.spec.controllers.items():
        for lie in LIES:
            beyond = site.track.links.get(End(points, lie))
            destination = f"to {_named(site, beyond.piece)}" if beyond else f"for {lie}"
            for code in controller.codes:
                also = (f"{points}.wanted_{lie}", f"!{points}.served")
                yield Call(points, destination, points, (f"{points}.called_{code}",), also)


def possible_calls(site: Site, table: ControlTable, program: Program) -> list[Call]:
    """A tag that the rungs lack reads false, as on the diagram."""
    calls = (*_for_routes(site, table), *_for_single_lines(site), *_at_t_lights(site), *_at_controllers(site))
    return [
        call
        for call in calls
        if all(tag.lstrip("!") in program.index for tag in call.timed_by)
        and all(tag in program.index for tag in call.also if tag[0] != "!")
    ]
