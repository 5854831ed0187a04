"""Road and pedestrian crossings on segregated track (X1-X5).

1. Road users have the crossing until a tram calls, a route is locked over it, or an operator closes it.
2. A tram may go once their stop aspect is proved and the slowest of them is across.
3. They get it back once every tram that saw a white T must have stopped or come onto the crossing, which is a
   matter of time alone, and two detectors on each track agree that no tram is there.
"""

from collections.abc import Iterator

from interlocking.files.errors import Problem
from interlocking.ladder.blocks import f_trig, tof, ton
from interlocking.ladder.tree import Contact, Expr, all_of, any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.crossings import Light, Plan, crossing_problems, plans
from interlocking.site.single_lines import sound_directions
from interlocking.site.tags import SITE, Tags, off, valid


def write(sheet: Sheet) -> None:
    if problems := crossing_problems(sheet.site) or list(_unprotected(sheet)):
        sheet.problems += problems
        return
    for plan in plans(sheet.site):
        sheet.stage = Stage.WATCH
        _road_signals(sheet, plan)
        _detect(sheet, plan)
        for light in plan.lights:
            _call(sheet, plan, light)
        sheet.stage = Stage.THROW
        _keep(sheet, plan)
        _road(sheet, plan)
        sheet.stage = Stage.CLEAR
        for light in plan.lights:
            _phase(sheet, plan, light)


def _unprotected(sheet: Sheet) -> Iterator[Problem]:
    site = sheet.site
    routed = {step.piece for route in sheet.table.routes.values() for step in route.steps}
    ways = sound_directions(site) if site.spec.crossings else []
    for plan in plans(site):
        guarded = routed | {light.piece for light in plan.lights}
        unlit = {piece: way.signal for way in ways for piece in plan.unlit(way.steps)}
        for index, piece in enumerate(plan.sections):
            keys = ("crossings", plan.name, "over", index)
            if piece in unlit:
                yield site.problem(f"trams from {unlit[piece]} need a T-light before {piece}", *keys)
            elif piece not in guarded:
                yield site.problem(
                    f"nothing holds trams back from {piece}: it needs a T-light or a route", *keys
                )


def _prove_lamps(sheet: Sheet, name: str, proceed: Contact, warning: Contact, advice: str) -> None:
    """The stop lamp is fed through the back contacts of both outputs."""
    s = Tags(name)
    sheet.input(s.stop_lit, "stop lamps lit|stop lamps dark")
    sheet.input(s.proceed_lit, "proceed lamps lit|proceed lamps dark")
    sheet.command(s.reset, "Reset alarms", s.reset, confirm=True)
    known = all_of(map(valid, (s.stop_lit, s.proceed_lit, proceed, warning)))
    sheet.rung("G2", s.known, "lamps readable|lamps unreadable", known)
    at_stop = ~proceed & ~warning
    wrong = (proceed & ~s.proceed_lit) | (~proceed & s.proceed_lit)
    wrong |= (at_stop & ~s.stop_lit) | (~at_stop & s.stop_lit)
    failed = ton(s.known & wrong, sheet.site.spec.timing.lamp) | (s.lamp_failed & ~s.reset)
    sheet.rung("S3", s.lamp_failed, "dark or wrongly lit|lit as it should be", failed)
    sheet.alarm(s.lamp_failed, advice)
    sheet.rung("S3", s.sound, "in order", s.known & ~s.lamp_failed)


def _stopped_for(s: Tags, proceed: Contact, warning: Contact, warning_ms: int, stop_ms: int) -> Expr:
    """The warning's time is run even where a failure or a restart has cut the warning short."""
    ended = ~proceed & off(proceed) & valid(s.proceed_lit) & ~s.proceed_lit
    return ton(ended, warning_ms + stop_ms) & ton(ended & ~warning & s.stop_lit, stop_ms)


def _road_signals(sheet: Sheet, plan: Plan) -> None:
    x = Tags(plan.name)
    advice = "No tram is signalled across. Talk each one over, have the lamp mended, then reset."
    _prove_lamps(sheet, plan.name, x.go, x.amber, advice)
    overdue = ton(~x.go & SITE.started, plan.spec.timeout)
    sheet.rung("X3", x.timed_out, "closed for its longest|not closed for its longest", overdue)


def _detect(sheet: Sheet, plan: Plan) -> None:
    x, steady_ms = Tags(plan.name), sheet.site.spec.timing.steady
    occupied = []
    for piece, section in plan.sections.items():
        t, second = Tags(section), x[f"clear_{piece}"]
        sheet.input(second, f"second detector on {piece} clear|second detector on {piece} not clear")
        sheet.rung("X5", x[f"vacant_{piece}"], f"vacant on {piece}", t.free & ton(second, steady_ms))
        # Either detector is enough for safety, so without this a dead one would go unnoticed.
        sensed, seen, doubt = valid(second) & ~second, x[f"seen_{piece}"], x[f"doubtful_{piece}"]
        disagree = (t.left & ~seen) | ton(sensed & t.clear, steady_ms)
        meaning = f"detectors on {piece} disagree|detectors on {piece} agree"
        sheet.rung("P11", doubt, meaning, disagree | (doubt & ~x.reset))
        sheet.alarm(doubt, "One saw a tram that the other did not. Have both tested, then reset.", "low")
        meaning = f"second detector has seen the tram on {piece}|second detector has seen no tram on {piece}"
        sheet.rung("P11", seen, meaning, ~second | (seen & t.has_tram))
        occupied += [t.occupied, sensed]
    sheet.rung("X3", x.empty, "clear of trams", all_of(x[f"vacant_{piece}"] for piece in plan.sections))
    sheet.rung("X3", x.obstructed, "obstructed", ton(~x.empty, plan.spec.timeout))
    sheet.alarm(x.obstructed, "It stays closed. Look for a standing tram, or a failed detector.")
    meaning = "entered while open to road users|not entered while open"
    sheet.rung("S4", x.overrun, meaning, (x.go & any_of(occupied)) | (x.overrun & ~x.reset))
    sheet.alarm(x.overrun, "Find out whether a tram passed at stop or a detector failed, then reset.", "high")


def _call(sheet: Sheet, plan: Plan, light: Light) -> None:
    t, x = Tags(light.name), Tags(plan.name)
    advice = "It gives no white T, and the road waits while its red is dark. Have it mended, then reset."
    _prove_lamps(sheet, light.name, t.white, t.yellow, advice)
    ahead = Tags(plan.sections[light.piece])
    workable = SITE.started & ~SITE.stopped & ~ahead.blocked & ~ahead.protected & t.sound & x.sound
    sheet.rung("X2", t.workable, "workable", workable)
    sheet.input(t.advance_loop, "has a tram on its advance loop|has no tram on its advance loop")
    sheet.input(t.stop_line_loop, "has a tram on its stop-line loop|has no tram on its stop-line loop")
    call = sheet.command(t.call, "Call a white T", t.called)
    sheet.rung("X1", t.called, "holding a call", (t.advance_loop | call | t.called) & ~t.white)
    sheet.rung("X1", t.wanted, "wanted by a tram", (t.called | t.stop_line_loop) & t.workable)
    ended = _stopped_for(t, t.white, t.yellow, plan.yellow_ms, plan.all_red_ms)
    sheet.rung("X4", t.rested, "past its all-red period|not past its all-red period", ended)


def _keep(sheet: Sheet, plan: Plan) -> None:
    """Whatever, other than a T-light, needs the crossing closed."""
    x = Tags(plan.name)
    close = sheet.command(x.close, "Close and keep closed", x.held)
    reopen = sheet.command(x.reopen, "Let it open again", x.held, taken_when=False, confirm=True)
    meaning = "kept closed by an operator|not kept closed by an operator"
    sheet.rung("W2", x.held, meaning, close | (x.held & ~reopen), retained=True)
    reasons = [each for section in plan.sections.values() for each in sheet.terminals.unsignalled[section]]
    for route in sheet.table.routes.values():
        r = Tags(route.name)
        for section in (plan.sections[piece] for piece in plan.unlit(route.steps)):
            # A call-on has no lock on its platform.
            lock = r[f"holds_{section if section in route.sections else route.sections[-1]}"]
            reasons += [r.granted, lock]
            sheet.terminals.clearing_needs[route.name].append(x.closed)
    sheet.rung("X3", x.kept, "needed closed", x.held | any_of(reasons))


def _road(sheet: Sheet, plan: Plan) -> None:
    x, spec, lights = Tags(plan.name), plan.spec, [Tags(light.name) for light in plan.lights]
    wanted = any_of(t.wanted for t in lights)
    approaches = (sheet.track.section_of[piece] for light in plan.lights for piece in light.approach)
    near = wanted | any_of(~Tags(section).free for section in approaches)
    sheet.rung("X3", x.approached, "has a tram approaching|has no tram approaching", near)
    safe = SITE.started & x.known & x.empty & ~x.kept & all_of(t.rested for t in lights)
    sheet.rung("X3", x.safe, "safe for road users", safe)
    stays = x.go & ~(wanted & ton(x.go, spec.green)) if lights else x.go
    opens = ~x.go & ~x.amber & (~x.approached | x.timed_out)
    sheet.output("X1", x.go, "open to road users|not open to road users", x.safe & (stays | opens))
    sheet.output("X2", x.amber, "warning road users", ~x.go & tof(x.go, spec.amber))
    stopped = _stopped_for(x, x.go, x.amber, spec.amber, plan.clearance_ms)
    sheet.rung("X2", x.closed, "proved closed", stopped & x.sound)
    if spec.audible:
        sheet.output("X2", x.sounder, "sounding", ~x.go & (x.approached | x.kept | ~x.empty))


def _phase(sheet: Sheet, plan: Plan, light: Light) -> None:
    t, x = Tags(light.name), Tags(plan.name)
    detectors = (Tags(plan.sections[light.piece]).clear, x[f"clear_{light.piece}"])
    # Past the timeout road users come first, unless they could not have the crossing anyway.
    turn = ~x.timed_out | x.kept | x.obstructed
    sheet.rung("X4", t.due, "due a phase", t.wanted & t.rested & turn & any_of(detectors))
    spent = any_of(map(f_trig, detectors)) | ton(t.white, plan.spec.white)
    sheet.rung("X4", t.spent, "phase over|phase not over", spent)
    sheet.output("X2", t.white, "showing white", (t.due | t.white) & ~t.spent & t.workable & x.closed)
    sheet.output("X4", t.yellow, "showing yellow", ~t.white & tof(t.white, plan.yellow_ms))
