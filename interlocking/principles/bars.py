"""Tramway aspects: a bar that shows the direction, with an optional route letter (S2)."""

from interlocking.ladder.tree import any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.tags import Tags


def write(sheet: Sheet) -> None:
    sheet.stage = Stage.SHOW
    for signal, routes in sheet.table.from_signal.items():
        for route in routes:
            sheet.terminals.aspects[signal][route.hand].append(Tags(route.name).proceed)
        for letter in dict.fromkeys(route.options.letter for route in routes if route.options.letter):
            lit = any_of(Tags(route.name).proceed for route in routes if route.options.letter == letter)
            sheet.output("S2", Tags(signal)[f"letter_{letter}"], f"showing letter {letter}", lit)
