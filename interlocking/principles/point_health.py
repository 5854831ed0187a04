"""What is told of points and their detection: indicators for drivers (P7), and early warnings (P11)."""

from interlocking.ladder.blocks import r_trig, ton
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.controllers import lean
from interlocking.site.schema.terms import LIES, POWERED
from interlocking.site.tags import Tags, valid

SLOW_PERCENT = 80  # of the time that a motor may run


def write(sheet: Sheet) -> None:
    sheet.stage = Stage.REPORT
    for name, piece in sheet.track.points.items():
        if piece.indicator:
            _indicator(sheet, name)
        if piece.worked in POWERED:
            _throw_time(sheet, name)
    for name, section in sheet.site.spec.sections.items():
        if section.level and name in sheet.track.sections:
            _level(sheet, name)
        elif section.level:
            cause = f"nothing detects {name}, so it has no receiver level"
            sheet.problems.append(sheet.site.problem(cause, "sections", name, "level"))


def _indicator(sheet: Sheet, name: str) -> None:
    """With neither output on, it shows its stop bar."""
    for lie in LIES:
        p, way = Tags(name), lean(sheet.track.pieces[name], lie)
        meaning = f"indicator leaning {way}|indicator not leaning {way}"
        sheet.output("P7", p[f"indicator_{way}"], meaning, p[lie])


def _throw_time(sheet: Sheet, name: str) -> None:
    """The alarm stands until the next throw, which is timed afresh."""
    p = Tags(name)
    driven = p.drive_normal | p.drive_reverse
    slow = ton(driven, sheet.site.spec.timing.throw * SLOW_PERCENT // 100) | (p.slow & ~r_trig(driven))
    sheet.rung("P11", p.slow, "slow to throw", slow)
    sheet.alarm(
        p.slow, "The last throw used most or all of its time. Have the slides and the machine seen to.", "low"
    )


def _level(sheet: Sheet, name: str) -> None:
    """A tram pulls the level down, so it is judged only while the section reads clear."""
    t = Tags(name)
    sheet.input(t.level_ok, "receiver level within limits|receiver level outside limits")
    astray = ton(t.clear & valid(t.level_ok) & ~t.level_ok, sheet.site.spec.timing.steady)
    meaning = "receiver out of adjustment|receiver in adjustment"
    sheet.rung("P11", t.maladjusted, meaning, astray | (t.maladjusted & ~(t.clear & t.level_ok)))
    sheet.alarm(t.maladjusted, "It may miss a tram. Have it adjusted, and tested with a shunt.", "low")
