"""`schedule`: what passes a gate, for the road authority to sign."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from interlocking.build.unseal import logic_of
from interlocking.cli.gate import GateMapArgument
from interlocking.cli.options import SiteOrBuildArgument
from interlocking.files.errors import InputError, Problem, printable, unknown
from interlocking.files.salvage import Together
from interlocking.files.sheets import write_csv
from interlocking.gate.gatemap import load_gate_map
from interlocking.gate.schedule import HEADER, schedule_rows, schedule_text


class Format(StrEnum):
    TEXT = "text"
    CSV = "csv"


def command(
    site: SiteOrBuildArgument,
    path: GateMapArgument,
    form: Annotated[Format, typer.Option("--format", help="To sign, or for a spreadsheet.")] = Format.TEXT,
) -> None:
    """Check a gate map against its site, and print the interface schedule."""
    with Together() as read:
        logic, gate_map = read(logic_of, site), read(load_gate_map, path)
    spec, name = logic.site.spec, gate_map.spec.gate
    if name not in spec.gates:
        raise InputError(Problem(gate_map.document.place("gate"), unknown("gate", name, spec.gates)))
    gate_map.require_fit(spec.gates[name].exposes, spec.gates[name].accepts)
    for warning in (*gate_map.warnings(), *gate_map.cycle_warnings(spec.cycle)):
        print(printable(f"{warning.place}: warning: {warning.cause}"), file=sys.stderr)
    if form is Format.CSV:
        write_csv(sys.stdout, HEADER, schedule_rows(gate_map, logic.program))
    else:
        print(schedule_text(gate_map, logic.program, spec.name))
