"""A tram that sets back without authority has no locks ahead of it when it goes forward again (S4).

Where detection shows such a move, it counts as an overrun of the signals that lead there: the points of their
routes are held, and routes across them are put to stop.
"""

from collections import defaultdict

from interlocking.ladder.blocks import none_of
from interlocking.ladder.tree import any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.single_lines import sound_directions
from interlocking.site.tags import Tags


def write(sheet: Sheet) -> None:
    site, terminals = sheet.site, sheet.terminals
    unrouted = {
        *sheet.track.passage(site.flow.on_sight),
        *(s for w in sound_directions(site) for s in w.sections),
    }
    ahead, behind, signals = (defaultdict[str, dict[str, None]](dict) for _ in range(3))
    for route in sheet.table.routes.values():
        last = max(
            (n for n, section in enumerate(route.passage) if not site.is_open_line(section)), default=0
        )
        for index, section in enumerate(route.passage[:last]):
            if section not in unrouted:
                ahead[section][route.passage[index + 1]] = signals[section][route.entry] = None
                behind[route.passage[index + 1]][section] = None
    sheet.stage = Stage.WATCH
    for section in ahead:
        t = Tags(section)
        came = any_of(
            [
                *(Tags(s).has_tram & ~Tags(s).entered for s in ahead[section]),
                *(Tags(s).set_back for s in behind[section]),
            ]
        )
        stray = t.entered & ~t.locked & came & none_of(terminals.tram_expected[section])
        stays = t.set_back & ~t.steady & none_of(Tags(signal).reset for signal in signals[section])
        sheet.rung(
            "S4", t.set_back, "entered the wrong way, with no route|not entered the wrong way", stray | stays
        )
        sheet.alarm(
            t.set_back,
            "Stop the tram and speak to its driver. If there is none, reset the signal in rear.",
            "high",
        )
        for signal in signals[section]:
            terminals.overrun[signal].append(t.set_back)
