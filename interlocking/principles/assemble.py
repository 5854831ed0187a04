"""Puts a site's logic together from the templates and its own rules."""

from collections.abc import Callable
from pathlib import Path

from interlocking.files.errors import InputError, Place, Problem
from interlocking.files.text import read_text
from interlocking.ladder.check import check_program, check_tags
from interlocking.ladder.program import Program
from interlocking.ladder.tree import Contact, Expr, tags_read
from interlocking.principles import (
    bars,
    blocks,
    calls,
    colour_lights,
    controllers,
    crossings,
    direction_locking,
    ground_frames,
    locking,
    movements,
    point_health,
    points,
    presets,
    restrictions,
    routes,
    rules,
    sealed_releases,
    sections,
    setting_back,
    signals,
    single_lines,
    standing,
    start,
    streets,
    train_stops,
    traps,
)
from interlocking.principles.clashes import clashes
from interlocking.principles.logic import Logic
from interlocking.principles.sheet import Sheet
from interlocking.progress import doing, meanwhile
from interlocking.site.salvage import SiteSalvage
from interlocking.site.site import Site, site_file
from interlocking.site.table import ControlTable, build_table

_ASPECTS = {"bars": bars.write, "colour_lights": colour_lights.write}


def _templates(site: Site) -> list[Callable[[Sheet], None]]:
    """A template that wires into a terminal comes before the one that reads it."""
    if not site.track.pieces:
        return []
    tramway = (controllers, point_health, single_lines, crossings, streets)
    functions = (
        start,
        restrictions,
        movements,
        sealed_releases,
        direction_locking,
        *tramway,
        ground_frames,
        traps,
        train_stops,
        blocks,
        presets,
        setting_back,
    )
    core = (signals, rules, calls, routes, locking, points, sections, standing)
    return [*(m.write for m in functions), _ASPECTS[site.rulebook.signals], *(m.write for m in core)]


def _declared(site: Site) -> dict[str, Place]:
    spec, place = site.spec, site.document.place
    places = {
        tag: place(key, index)
        for key in ("inputs", "outputs")
        for index, tag in enumerate(getattr(spec, key))
    }
    for name, gate in spec.gates.items():
        places |= {tag: place("gates", name, "accepts", index) for index, tag in enumerate(gate.accepts)}
    return places


def _read_outside_rungs(sheet: Sheet) -> list[tuple[Expr, Place]]:
    spec, place = sheet.site.spec, sheet.site.document.place
    read = [
        (rules.parsed(sheet, text, "never", name), place("never", name)) for name, text in spec.never.items()
    ]
    for name, gate in spec.gates.items():
        read += [
            (Contact(tag), place("gates", name, "exposes", index)) for index, tag in enumerate(gate.exposes)
        ]
    return read


@meanwhile()
def build_logic(site: Site, table: ControlTable | None = None) -> Logic:
    doing("finding the routes")
    sheet, spec = Sheet(site, table or build_table(site)), site.spec
    for number, write in enumerate(templates := _templates(site), 1):
        doing(f"writing the logic of {len(sheet.table.routes):,} routes: step {number} of {len(templates)}")
        write(sheet)
    if (
        sheet.problems
    ):  # a template that refuses writes no rungs, so others would read tags that are not there
        raise InputError(*sheet.problems)
    program = Program(
        rungs=tuple(rules.merged(sheet)),
        inputs=(*sheet.inputs, *spec.inputs),
        requests=(*sheet.commands, *(tag for gate in spec.gates.values() for tag in gate.accepts)),
        outputs=(*sheet.outputs, *spec.outputs),
        retained=tuple(sheet.retained),
        meanings=sheet.meanings,
    )
    doing(f"checking {len(program.rungs):,} rungs")
    elsewhere = _read_outside_rungs(sheet)
    problems = sheet.problems + [p for expr, place in elsewhere for p in check_tags(program, expr, place)]
    warnings: list[Problem] = []
    try:
        read = [*sheet.inputs, *(tag for expr, _ in elsewhere for tag in tags_read(expr))]
        warnings = check_program(program, read, _declared(site))
    except InputError as error:
        # What is wrong with a generated rung has no line, and is told by its cause instead.
        causes = clashes(sheet)
        told = {each.place for each in causes}
        problems += causes
        problems += (p for p in error.problems if not causes or (p.place.line and p.place not in told))
    if problems:
        raise InputError(*problems)
    return Logic(
        site, sheet.table, program, sheet.commands, sheet.alarms, (*site.document.warnings, *warnings)
    )


def parse_logic(text: str, file: str = "site.yaml") -> Logic:
    """Raises all the errors of the file at once."""
    return SiteSalvage(text, file).site(build_logic)


def load_logic(path: Path | str) -> Logic:
    return parse_logic(read_text(site_file(path)), str(site_file(path)))
