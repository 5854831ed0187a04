"""Local point controllers (P4, R7, P11), for trams that are driven on sight.

1. A tram locks the points as soon as the call loop hears it.
2. They throw only for a tram that is alone, once, while a loop shows that it is still short of them.
3. Its lock ends when both passage detectors have seen it come and go in order. A following tram inherits it.
4. Anything else locks them until an operator resets the controller.
"""

from interlocking.ladder.blocks import f_trig, none_of, r_trig, ton
from interlocking.ladder.tree import FALSE, Contact, Expr, all_of, any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.controllers import controller_problems, stand_ms
from interlocking.site.schema.terms import LIES, Lie, other
from interlocking.site.tags import MODE, SITE, Tags, valid


def write(sheet: Sheet) -> None:
    spec = sheet.site.spec
    if problems := controller_problems(sheet.site):
        sheet.problems += problems
        return
    sheet.stage = Stage.SENSE
    passage = {name for controller in spec.controllers.values() for name in controller.passage}
    for name in spec.detectors:
        d = Tags(name)
        sheet.input(d.clear, "detected clear")
        sheet.rung("G2", d.occupied, "occupied", valid(d.clear) & ~d.clear)
        if name in passage:
            sheet.rung("G6", d.steady, "steadily clear", ton(d.clear, spec.timing.steady))
    sheet.stage = Stage.WATCH
    for points in spec.controllers:
        controller = _Controller(sheet, points)
        controller.count_trams()
        controller.follow_passage()
        controller.watch_loops()
        controller.store_call()
        controller.throw_then_lock()


class _Controller:
    def __init__(self, sheet: Sheet, points: str) -> None:
        self.sheet, self.points = sheet, points
        self.spec = spec = sheet.site.spec.controllers[points]
        self.p = Tags(points)
        self.group = sheet.track.together[points][0]
        self.call, self.first, self.last = Tags(spec.call), Tags(spec.passage[0]), Tags(spec.passage[-1])
        self.waiting = Tags(spec.wait).occupied if spec.wait else FALSE
        self.readable = all_of(valid(Tags(loop).clear) for loop in spec.loops)

    def count_trams(self) -> None:
        sheet, p, call = self.sheet, self.p, self.call
        empty = self.first.steady & self.last.steady
        reset = sheet.command(p.reset_controller, "Reset point controller", p.restarting, confirm=True)
        meaning = "controller being reset|controller not being reset"
        sheet.rung("P4", p.restarting, meaning, reset & empty & call.clear & self.readable)
        sheet.rung("P4", p.tram_comes, "has a tram arriving|has no tram arriving", call.occupied & ~p.hears)
        meaning = f"hearing a tram at {self.spec.call}"
        sheet.rung("G2", p.hears, meaning, call.occupied | (p.hears & ~call.clear))
        meaning = "has seen its tram through|has not seen a tram through"
        through = p.seen_last & empty
        sheet.rung("P4", p.tram_gone, meaning, through | p.restarting)
        meaning = "has a third tram|has no third tram"
        sheet.rung("P4", p.crowded, meaning, p.tram_comes & p.followed & ~p.tram_gone)
        stays = (p.engaged & ~p.tram_gone) | (p.followed & ~p.restarting)
        sheet.rung("P4", p.still_engaged, "still locked for an earlier tram", stays)
        followed = (p.tram_comes & p.still_engaged) | (p.followed & ~p.tram_gone)
        sheet.rung("P4", p.followed, "locked for a following tram too", followed, retained=True)
        engaged = p.tram_comes | self.waiting | p.still_engaged
        sheet.rung("P4", p.engaged, "locked for a tram", engaged, retained=True)
        overdue = ton(p.engaged & ~through & ~p.restarting, 2 * sheet.site.spec.timing.patience)
        sheet.rung("P4", p.overdue, "locked for a tram that has not passed|not locked overlong", overdue)
        sheet.alarm(p.overdue, "Find the tram. Reset the controller if it has gone or is at the stop line.")

    def follow_passage(self) -> None:
        sheet, p, first, last, names = self.sheet, self.p, self.first, self.last, self.spec.passage
        seen = p.engaged & (first.occupied | (p.seen_first & ~p.tram_gone))
        sheet.rung("P4", p.seen_first, f"has seen its tram at {names[0]}|has no tram at {names[0]}", seen)
        seen = p.seen_first & (last.occupied | p.seen_last)
        sheet.rung("P4", p.seen_last, f"has seen its tram at {names[-1]}|has no tram at {names[-1]}", seen)
        disorder = [p.crowded, first.occupied & ~p.engaged]
        if len(names) > 1:
            early, short = last.occupied & ~p.seen_first, p.seen_first & ~p.seen_last & first.steady
            disorder += [early, short, p.seen_last & last.steady & first.occupied]
            self._dead(names[0], early & p.engaged & first.clear)
            self._dead(names[1], r_trig(short) & last.clear)
        latched = any_of(disorder) | (p.out_of_sequence & ~p.restarting)
        meaning = "locked: detectors out of sequence|detectors in sequence"
        sheet.rung("P4", p.out_of_sequence, meaning, latched, retained=True)
        sheet.alarm(
            p.out_of_sequence,
            "The points stay as they lie. Make sure that no tram is between the call loop and the far end"
            " of the points, except one at the stop line, then reset the controller.",
        )

    def watch_loops(self) -> None:
        p, wait = self.p, self.spec.wait
        nearer = Tags(wait).occupied if wait else self.first.occupied
        self._dead(self.spec.call, r_trig(nearer) & ~p.still_engaged & self.call.clear & SITE.started)
        if wait:
            expected = (p.tram_comes | p.expecting) & Tags(wait).clear & ~p.restarting
            self.sheet.rung("P11", p.expecting, f"expecting a tram at {wait}", expected)
            self._dead(wait, p.expecting & ~p.followed & self.last.occupied)

    def _dead(self, detector: str, missed: Expr) -> None:
        dead = self.p[f"missed_by_{detector}"]
        meaning = f"had a tram that {detector} missed|had no tram that {detector} missed"
        self.sheet.rung("P11", dead, meaning, missed | (dead & ~self.p.restarting))
        self.sheet.alarm(
            dead, f"Have {detector} and its neighbours tested, then reset the controller.", "low"
        )

    def store_call(self) -> None:
        """Only the code is stored. What it asks for is worked out afresh in every scan."""
        sheet, p = self.sheet, self.p
        heard = {
            code: any_of(
                sheet.input(Tags(loop)[f"call_{code}"], f"hearing code {code}") for loop in self.spec.loops
            )
            for code in self.spec.codes
        }
        for code in heard:
            stored, others = p[f"called_{code}"], none_of(heard[c] for c in heard if c != code)
            held = (heard[code] | (stored & ~p.tram_comes)) & p.engaged & others
            sheet.rung("R7", stored, f"holding a call for {code}", held)
        for lie, name in self.spec.platforms.items():
            left = f_trig(Tags(name).occupied) & Tags(name).clear
            taken = (self.last.occupied & p[lie]) | (p[f"taken_{lie}"] & ~left)
            sheet.rung("R7", p[f"taken_{lie}"], f"{lie} platform taken|{lie} platform vacant", taken)
        wishes: dict[Lie, list[Expr]] = {lie: [] for lie in LIES}
        for code, lie in self.spec.codes.items():
            diverted = self._diverted(code, lie)
            wishes[lie].append(p[f"called_{code}"] & ~diverted)
            wishes[other(lie)].append(p[f"called_{code}"] & diverted)
        for lie in LIES:
            sheet.rung("R7", p[f"wanted_{lie}"], f"wanted {lie}", any_of(wishes[lie]))
        called = any_of(p[f"called_{code}"] for code in heard)
        sheet.output("R7", p.call_received, "showing call received", called)

    def _diverted(self, code: str, lie: Lie) -> Expr:
        p, modes = self.p, [MODE[mode] for mode, codes in self.spec.divert.items() if code in codes]
        if not modes:
            return FALSE
        diverted = any_of(modes) & p[f"taken_{lie}"] & ~p[f"taken_{other(lie)}"]
        return self.sheet.rung("R7", p[f"diverting_{code}"], f"diverting {code}", diverted)

    def throw_then_lock(self) -> None:
        sheet, p, g, wait = self.sheet, self.p, Tags(self.group), self.spec.wait
        # Until the blades get there the indicator shows stop, and a throw that failed can be keyed again.
        right = any_of(p[f"wanted_{lie}"] & g[f"set_{lie}"] for lie in LIES)
        served = ~p.followed & (right | (p.served & p.engaged & ~p.tram_gone))
        sheet.rung("P4", p.served, "set for its tram", served)
        short = self.call.occupied | (ton(self.waiting, stand_ms(sheet.site, wait)) if wait else FALSE)
        meaning = "may throw for its tram|may not throw for a tram"
        sheet.rung("P3", p.serving, meaning, short & ~p.followed & ~p.served)
        empty = all_of(map(self._believed_clear, self.spec.passage)) & self.readable
        holding = p.out_of_sequence | (p.engaged & ~p.serving) | ~empty
        sheet.rung("P4", p.holding, "locked by its controller", holding)
        # `held` is read a scan late, which is too late for a lock that must act at once.
        sheet.terminals.points_held[self.group].append(p.holding)
        sheet.terminals.points_need[self.group].append(~p.holding)
        for lie in LIES:
            asks = p[f"wanted_{lie}"] & ~g[f"keyed_{other(lie)}"]
            sheet.rung("P4", p[f"asked_{lie}"], f"asked {lie} by its controller", asks)
            sheet.terminals.points_called[self.group, lie].append(p[f"asked_{lie}"])

    def _believed_clear(self, name: str) -> Contact:
        return Tags(name).free if name in self.sheet.track.sections else Tags(name).steady
