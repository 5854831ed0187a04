"""All that the page needs to show one version of a site: its diagram, its equipment and its menus.

The rungs and commands come from the runtime. The site's text gives only the track, the routes and the drawing.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from interlocking.drawing.alarms import alarm_coils
from interlocking.drawing.diagram.draw import draw
from interlocking.ladder.draw import rung_svg
from interlocking.ladder.operation import Command
from interlocking.ladder.program import Program
from interlocking.ladder.scan import Scanner
from interlocking.ladder.store import from_json
from interlocking.ladder.text import rung_note
from interlocking.panel.calls import possible_calls
from interlocking.panel.checks import check_before
from interlocking.site.movement import EXCEPTIONS, REASONS
from interlocking.site.site import Site, parse_site
from interlocking.site.table import build_table

RULES = "Rules"  # stands for the subject of a site's own rungs
_KEPT = 4
# The coils whose "why" an operator wants first.
_QUESTIONS = ("proceed", "white", "free", "corresponds", "movable", "released", "points_detected")


def _subject(program: Program, tag: str) -> str:
    return tag.partition(".")[0] if tag in program.meanings else RULES


def _section_tags(site: Site, program: Program) -> set[str]:
    """Points often share their section's name. A coil is then the section's if plain sections have it too."""
    track = site.track
    plain = set(track.sections).difference(track.points)
    coils = {coil for name, _, coil in (tag.partition(".") for tag in program.tags) if name in plain}
    return {f"{section}.{coil}" for section in track.sections for coil in (*coils, "free", "occupied")}


def _fact(site: Site, program: Program, tag: str, of_section: bool) -> str:
    """A free section under held points must not read "P1 free, P1 held"."""
    says = program.says(tag, True)
    if of_section:
        return f"Section {says}"
    return (
        f"Points {says.replace(' points ', ' ', 1)}" if _subject(program, tag) in site.track.points else says
    )


def _equipment(
    site: Site, program: Program, routes: Collection[str], shown: list[str]
) -> dict[str, dict[str, Any]]:
    """By subject: the values worth naming while they are true, what to ask why of, and what goes with it."""
    track, facts, of_sections = site.track, defaultdict(list), _section_tags(site, program)
    own_rules = [
        tag for tag in (*program.inputs, *program.tags[len(program.image) :]) if tag not in program.meanings
    ]
    states = [f"{route}.{coil}" for route in routes for coil in ("waiting", "set")]
    for tag in dict.fromkeys(
        (*states, *shown, *alarm_coils(site, program), *program.retained, *program.outputs, *own_rules)
    ):
        if tag in program.index:
            text = _fact(site, program, tag, tag in of_sections)
            facts[_subject(program, tag)].append((program.index[tag], text))
    equipment = {}
    for subject in dict.fromkeys((*(rung.subject or RULES for rung in program.rungs), *facts)):
        related = [subject]
        if subject in track.points:
            related += [track.together[subject][0], track.section_of.get(subject, subject)]
        related = list(dict.fromkeys(related))
        questions = [tag for s in related for coil in _QUESTIONS if (tag := f"{s}.{coil}") in program.index]
        if any(tag.endswith(".movable") for tag in questions):  # its answer tells of the section too
            questions = [tag for tag in questions if not tag.endswith(".free")]
        equipment[subject] = {
            "related": related,
            "facts": facts[subject],
            "questions": [subject] if subject in routes else questions,
        }
    return equipment


def _menu_entry(site: Site, command: Command) -> dict[str, Any]:
    """Everyday commands have rank 0, and come first. Of the rest, what undoes a failure leads."""
    coil, track = command.answer.partition(".")[2], site.track
    restricts = coil.removeprefix("points_") in ("blocked", "reminder")
    # A section may share the name of its points.
    label = command.label + " (section)" * (
        command.subject in track.points and coil in ("blocked", "reminder")
    )
    rank, check = int(restricts or command.confirm), check_before(command) if command.confirm else ""
    place = 2 if command.tag.endswith((".break_seal", ".confirm_release")) else int(restricts)
    return asdict(command) | {"label": label, "rank": rank, "place": place, "check": check}


def _movements(site: Site, protection: list[str]) -> dict[str, Any]:
    places = {"pieces": site.track.pieces, "sections": site.track.sections, "crossings": site.spec.crossings}
    choices = {"reasons": REASONS, "exceptions": EXCEPTIONS, "coils": protection}
    return {key: list(names) for key, names in places.items()} | choices


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def version_of(text: str, fingerprint: str) -> str:
    return digest_of(f"{fingerprint}\n{text}")


class Picture:
    def __init__(self, key: str, version: str, site: Site, program: Program, commands: list[Command]) -> None:
        self.scanner = Scanner(program)
        self.key, self.version, self.site, self.program = key, version, site, program
        self.commands = {command.tag: command for command in commands if command.tag in program.index}
        # Retained, so they hold even in the scan in which the logic starts again.
        answers = {command.answer for command in commands if command.guided}
        self.protection = [coil for coil in program.retained if coil in answers]
        table = build_table(site)
        diagram = draw(site, table, program)
        self.legs = diagram.legs
        routes = {name: route for name, route in table.routes.items() if f"{name}.request" in program.index}
        menu = [_menu_entry(site, command) for command in self.commands.values() if not command.guided]
        body = {
            "key": key,
            "name": site.spec.name,
            "timezone": site.spec.timezone,
            "svg": diagram.svg,
            "calls": [asdict(call) for call in possible_calls(site, table, program)],
            "tags": program.tags,
            "written_by": {rung.coil: rung.subject or RULES for rung in program.rungs},
            "commands": sorted(menu, key=lambda entry: (entry["rank"], entry["place"])),
            "routes": [{"name": r.name, "entry": r.entry, "exit": r.exit} for r in routes.values()],
            "modes": [mode for mode in site.spec.modes if f"mode.select_{mode}" in program.index],
            "movements": _movements(site, self.protection),
            "equipment": _equipment(site, program, routes, diagram.shown),
        }
        self.body = json.dumps(body).encode()

    def rungs(self, subject: str) -> list[dict[str, str]]:
        return [
            {
                "coil": rung.coil,
                "note": rung_note(rung, self.program),
                "svg": rung_svg(rung, self.program, self.scanner.block_slots[rung.coil]),
            }
            for rung in self.program.rungs
            if (rung.subject or RULES) == subject
        ]


class Pictures:
    """The running site's picture, and those of the last few that were played back."""

    def __init__(self) -> None:
        self.by_key: dict[str, Picture] = {}

    def of(
        self, text: str, file: str, program: dict[str, Any], fingerprint: str, commands: list[dict[str, Any]]
    ) -> Picture:
        """Slow the first time. The rungs and commands are as given, whichever release made them."""
        version = version_of(text, fingerprint)
        key = digest_of(version + json.dumps(commands))
        picture = self.by_key.get(key)
        if picture is None:
            given = [Command(**command) for command in commands]
            picture = Picture(key, version, parse_site(text, file), from_json(program), given)
        self.by_key = dict([*self.by_key.items()][-_KEPT:]) | {key: picture}
        return picture
