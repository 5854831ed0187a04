"""Every way to spoil one contact of a shipped site's rungs or one entry of its control table, and what notices."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from interlocking import shipped
from interlocking.emulator.random_run import run_random
from interlocking.emulator.scenarios.run import run_scenario
from interlocking.files.errors import InputError
from interlocking.ladder.program import Rung
from interlocking.ladder.text import expr_text
from interlocking.ladder.tree import TRUE, And, Contact, Not, Or, all_of, any_of
from interlocking.principles.assemble import build_logic, load_logic
from interlocking.proof.claims import Property
from interlocking.proof.hints import hints_for
from interlocking.proof.properties import claims_for
from interlocking.proof.prove import prove
from interlocking.proof.site import prove_logic
from tests.junction import test_degraded, test_equipment, test_routes, test_standing
from tests.junction.frame import OTHER, Frame
from tests.quiet import disturbances
from tests.weaken import with_rung

LIMIT_S = 60
CAUGHT = ("test", "scenario", "proof", "traffic")
HARMLESS = ("equivalent", "proved safe")
_TESTS = [
    test
    for module in (test_routes, test_equipment, test_degraded, test_standing)
    for name, test in vars(module).items()
    if name.startswith("test_")
]


class Mutant(NamedTuple):
    name: str
    kind: str  # removed, negated or table
    make: Callable
    rung: Rung | None = None


@cache
def logic_of(site):
    return load_logic(shipped.site_path(site))


def _is_contact(expr):
    return isinstance(expr.term if isinstance(expr, Not) else expr, Contact)


def _spoilt(expr):
    """A contact that is removed is cut out of a parallel branch, and otherwise strapped across."""
    if _is_contact(expr):
        yield "negated", expr, ~expr
        yield "removed", expr, TRUE
    elif isinstance(expr, Not):
        yield from ((kind, contact, ~term) for kind, contact, term in _spoilt(expr.term))
    else:
        join = {And: all_of, Or: any_of}.get(type(expr), lambda terms: replace(expr, terms=terms))
        for index, term in enumerate(getattr(expr, "terms", ())):
            for kind, contact, changed in _spoilt(term):
                cut = isinstance(expr, Or) and kind == "removed" and _is_contact(term)
                yield (
                    kind,
                    contact,
                    join((*expr.terms[:index], *[changed] * (not cut), *expr.terms[index + 1 :])),
                )


def _spoilt_logic(site, rung):
    return with_rung(logic_of(site), rung.coil, lambda _: rung.expr)


def _but(mapping, key):
    return {name: value for name, value in mapping.items() if name != key}


def _entries(route):
    """Pairs of a description and changes to the route."""
    for section in route.sections:
        kept = tuple(each for each in route.sections if each != section)
        held = {points: by if by in kept else kept[0] for points, by in route.points_held_by.items()}
        yield f"without section {section}", {"passage": kept, "points_held_by": held}
    yield "with its sections reversed", {"passage": route.sections[::-1]}
    for key in ("points", "flank"):
        for points, lie in (lies := getattr(route, key)).items():
            yield f"with {points} {OTHER[lie]}", {key: {**lies, points: OTHER[lie]}}
            yield (
                f"without {points}",
                {key: _but(lies, points), "points_held_by": _but(route.points_held_by, points)},
            )
    for points, by in route.points_held_by.items():
        for section in (section for section in route.sections if section != by):
            yield (
                f"holding {points} by {section}",
                {"points_held_by": {**route.points_held_by, points: section}},
            )
    for other in route.conflicts:
        yield f"not conflicting with {other}", {"conflicts": tuple(c for c in route.conflicts if c != other)}
    yield "leaning left", {"hand": "left"}
    yield "with another code", {"code": "Depot"}


def _with_table(site, **changes):
    return build_logic(logic_of(site).site, replace(logic_of(site).table, **changes))


def _kind(rung):
    """Its principle, and its coil's suffix up to any name of equipment."""
    return rung.principle, re.split(r"_[A-Z0-9]", rung.coil.partition(".")[2])[0]


@cache
def mutants(site):
    """The other sites share the junction's templates, so of theirs only rungs of a kind that it lacks are spoilt."""
    found, table = [], logic_of(site).table
    known = () if site == "junction" else set(map(_kind, logic_of("junction").program.rungs))
    for rung in (rung for rung in logic_of(site).program.rungs if _kind(rung) not in known):
        for number, (kind, contact, expr) in enumerate(_spoilt(rung.expr)):
            name, changed = (
                f"{rung.coil}: contact {number // 2 + 1}, {expr_text(contact)}, {kind}",
                replace(rung, expr=expr),
            )
            found.append(Mutant(name, kind, partial(_spoilt_logic, site, changed), changed))
    if site != "junction":
        return found
    for name, route in table.routes.items():
        for how, changes in _entries(route):
            routes = {**table.routes, name: replace(route, **changes)}
            found.append(Mutant(f"{name} {how}", "table", partial(_with_table, site, routes=routes)))
    for signal in table.approaches:
        approaches = {**table.approaches, signal: ()}
        found.append(
            Mutant(
                f"{signal} without its approach", "table", partial(_with_table, site, approaches=approaches)
            )
        )
    return found


def _fails_a_test(logic):
    try:
        new = Frame(logic).start().copy
        for test in _TESTS:
            test(new)
    except (AssertionError, KeyError):  # the second is a tag that the logic should have
        return True
    return False


def _fails_a_scenario(site, logic):
    paths = sorted(shipped.site_path(site).parent.glob("scenarios/*.yaml"))
    return not all(run_scenario(path, logic).passed for path in paths)


def _fails_in_traffic(logic):
    return bool(
        disturbances(logic, 1, 15 * 60_000) or run_random(logic, 7, 20 * 60_000, faults=True).findings
    )


def _is_equivalent(site, rung):
    """Solved beside the true rung, it gives the same value in every state that can be reached."""
    logic, shadow, true = logic_of(site), Contact("mutant.shadow"), Contact(rung.coil)
    rungs = list(logic.program.rungs)
    rungs.insert([each.coil for each in rungs].index(rung.coil), replace(rung, coil=shadow.tag))
    claims = claims_for(logic.site, logic.program)
    hints = hints_for(logic, claims)
    same = Property("same", "", "", (shadow & ~true) | (true & ~shadow))
    claims = replace(claims, properties=[*claims.properties, same])
    program = replace(logic.program, rungs=tuple(rungs))
    return prove(program, claims, hints, LIMIT_S / 10, covers=False, stop_at_first=True).result == "proved"


def fate(site, mutant):
    """One of CAUGHT or HARMLESS; "refused" if no logic can be made of it; else "undecided"."""
    try:
        logic = mutant.make()
    except InputError:
        return "refused"
    if site == "junction" and _fails_a_test(logic):
        return "test"
    if _fails_a_scenario(site, logic):
        return "scenario"
    result = prove_logic(logic, LIMIT_S, stop_at_first=True).result
    if result != "proved":
        return "proof" if result == "refuted" else "undecided"
    if _fails_in_traffic(logic):
        return "traffic"
    return "equivalent" if mutant.rung and _is_equivalent(site, mutant.rung) else "proved safe"
