"""Single lines (L1-L3), which trams call by coming up to a signal.

1. One end at a time has the line, for a turn: one tram, and as many followers as the site allows.
2. Loops count those trams in and out. The turn ends when the counts agree and every section is free.
   The other end gets the next only once this signal has settled, so false counts cannot turn the line.
3. Anything amiss withdraws the signal for the rest of the turn.
"""

from collections.abc import Iterator

from interlocking.files.errors import Problem
from interlocking.ladder.blocks import none_of, ton
from interlocking.ladder.tree import FALSE, TRUE, Contact, Expr, all_of, any_of
from interlocking.principles.locking import settle
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.route import OVERLAP
from interlocking.site.single_lines import Direction, directions, line_problems
from interlocking.site.tags import SITE, Tags, valid


def write(sheet: Sheet) -> None:
    if problems := line_problems(sheet.site) or list(_routed(sheet)):
        sheet.problems += problems
        return
    for name in sheet.site.spec.single_lines:
        line = _Line(sheet, name)
        sheet.stage = Stage.WATCH
        for way in line.ways:
            line.listen(way)
        line.count()
        sheet.stage = Stage.SET
        line.admit_unsignalled()
        for way in line.ways:
            line.watch_entry(way)
        for way in line.ways:
            line.offer(way)
        line.grant()
        for way in line.ways:
            line.signal(way)


def _routed(sheet: Sheet) -> Iterator[Problem]:
    for name in sheet.site.spec.single_lines:
        sections = {s for way in directions(sheet.site, name) for s in (*way.sections, *way.beyond)}
        for route in sheet.table.routes.values():
            if shared := [section for section in route.sections if section in sections]:
                cause = f"route {route.name} runs over {shared[0]}, where {name} sends trams without a route"
                yield sheet.site.problem(cause, "single_lines", name)


class _Line:
    def __init__(self, sheet: Sheet, name: str) -> None:
        self.sheet, self.line = sheet, Tags(name)
        self.ways = directions(sheet.site, name)
        self.ends = [Tags(way.signal) for way in self.ways]
        self.sections = [Tags(section) for section in (*self.ways[0].sections, *self.ways[0].lead_in)]
        self.points = [step.piece for step in self.ways[0].steps if step.lie]
        self.numbers = range(1, sheet.site.spec.single_lines[name].following + 2)
        self.given = any_of(s.has_line for s in self.ends)
        self.unsignalled: Expr = FALSE

    def _loop(self, s: Tags, side: str, event: Contact) -> None:
        """A loop that is unreadable for a while has not heard a second tram."""
        loop, hears = s[f"{side}_loop"], s[f"hears_{side}"]
        self.sheet.input(loop, f"has a cab on its {side} loop|has no cab on its {side} loop")
        self.sheet.rung("L1", event, f"has a tram going {side}|has no tram going {side}", loop & ~hears)
        self.sheet.rung("G2", hears, f"hearing a cab on its {side} loop", loop | (hears & ~valid(loop)))

    def listen(self, way: Direction) -> None:
        s = Tags(way.signal)
        self._loop(s, "in", s.tram_in)
        self._loop(s, "out", s.tram_out)

    def admit_unsignalled(self) -> None:
        moves = any_of(
            c for way in self.ways for s in way.sections for c in self.sheet.terminals.unsignalled[s]
        )
        if moves != FALSE:
            meaning = "has an unsignalled move|has no unsignalled move"
            self.unsignalled = self.sheet.rung("W1", self.line.unsignalled, meaning, moves)

    def watch_entry(self, way: Direction) -> None:
        s = Tags(way.signal)
        passed = (s.tram_in & ~s.admitting & ~self.unsignalled) | (s.passed & ~s.reset)
        self.sheet.rung("L3", s.passed, "passed at stop", passed, retained=True)
        self.sheet.alarm(
            s.passed, "Stop every tram on the line. Reset once no two of them face each other.", "high"
        )

    def count(self) -> None:
        """`in_2` is true once two trams have come in this turn. The highest is solved first, so one counts one."""
        sheet, line = self.sheet, self.line
        sheet.rung("L1", line.empty, "clear of trams", all_of(t.free for t in self.sections))
        reset = sheet.command(line.reset, "Reset the count", line.resetting, confirm=True)
        idle = line.empty & none_of(s.expecting for s in self.ends)
        sheet.rung("L1", line.resetting, "count being reset|count not being reset", reset & idle)
        comes = any_of(s.tram_in & s.expecting for s in self.ends)
        goes = any_of(s.tram_out & s.has_line for s in self.ends)
        for side, event in (("in", comes), ("out", goes)):
            if side == "out":
                surplus = sheet.rung("L1", line.surplus, "left by a tram not counted in", goes & self._even())
            for number in reversed(self.numbers):
                counted = line[f"{side}_{number}"]
                step = event & (line[f"{side}_{number - 1}"] if number > 1 else TRUE)
                step &= line[f"in_{number}"] if side == "out" else TRUE
                meaning = f"has counted tram {number} {side}|has not counted tram {number} {side}"
                sheet.rung("L1", counted, meaning, (step | counted) & self.given & ~line.resetting)
        sheet.rung("L1", line.all_out, "has counted every tram out|has a tram to count out", self._even())
        missing = ton(line.empty & ~line.all_out, sheet.site.spec.timing.stand)
        miscounted = (surplus | missing | line.miscounted) & ~line.resetting
        sheet.rung("L1", line.miscounted, "miscounted", miscounted, retained=True)
        sheet.alarm(
            line.miscounted, "Make sure that no tram is on the line, have the loops tested, then reset."
        )

    def _even(self) -> Expr:
        return all_of(~self.line[f"in_{number}"] | self.line[f"out_{number}"] for number in self.numbers)

    def offer(self, way: Direction) -> None:
        sheet, line, s = self.sheet, self.line, Tags(way.signal)
        groups = [Tags(sheet.track.together[points][0]) for points in self.points]
        watched = all_of(e.sound & valid(e.in_loop) & valid(e.out_loop) for e in self.ends)
        trouble = any_of(
            [line.miscounted, *(e.passed | e.overrun for e in self.ends), *(g.failed for g in groups)]
        )
        barred = any_of(
            [SITE.stopped, *(x.blocked for x in (s, *self.sections)), *(g.points_blocked for g in groups)]
        )
        lying = all_of(Tags(points).normal for points in way.normal)
        sheet.rung(
            "S1",
            s.open,
            "open|closed",
            SITE.started & watched & lying & ~trouble & ~barred & ~self.unsignalled,
        )
        request = sheet.command(s.request, "Give the line", s.set)
        reminded = any_of(x.reminder for x in (s, *self.sections))
        reminded |= any_of(Tags(section).protected for section in (*way.sections, *way.beyond))
        asked = (
            (Tags(way.berth).occupied | request) & ~reminded & ~sheet.command(s.cancel, "Cancel", s.cancel)
        )
        sheet.rung("L2", s.called, "called", asked & s.open)
        # Both ends wait for the spring points, or the one that trails through them would always be first.
        rested = all_of(Tags(points).normal for points in self.points)
        room = all_of(Tags(section).free for section in (*way.beyond, *way.fouling, *self._oncoming(way)))
        ready = s.called & ~self.given & line.empty & room & rested & Tags(way.opposing).settled
        ready &= self._unopposed(way) & all_of(sheet.terminals.granting_needs[way.signal])
        sheet.rung("L1", s.available, "may have the line|may not have the line", ready)

    def _oncoming(self, way: Direction) -> tuple[str, ...]:
        return self.sheet.table.meetings.oncoming(way.signal, (*way.steps, *way.off.steps), guarded=True)

    def _unopposed(self, way: Direction) -> Expr:
        """A turn, and a route whose overlap or clearance reaches its track, keep each other out."""
        locks, terminals = list[Expr](), self.sheet.terminals
        for route in self.sheet.table.routes.values():
            if against := route.locks_against_line(way):
                locks += map(route.holds, against)
                terminals.setting_needs[route.name].append(
                    ~Tags(way.signal).has_line & Tags(way.signal).settled
                )
                if against != [OVERLAP]:  # a restart forgets whose turn it was
                    terminals.setting_needs[route.name] += (Tags(section).free for section in way.sections)
                terminals.beaten_by[route.name].append(way.signal)
        return none_of(locks)

    def grant(self) -> None:
        sheet, (first, second) = self.sheet, self.ends
        owed = second.called & (first.has_line | second.owed) & ~second.has_line
        sheet.rung("L2", second.owed, "owed the next turn", owed)
        sheet.rung("L2", first.granted, "granted", first.available & ~(second.available & second.owed))
        sheet.rung("L2", second.granted, "granted", second.available & ~first.granted)
        for way in self.ways:
            self._turn(way)
        locked = self.given | ~self.line.empty | self.line.miscounted | ~SITE.started
        sheet.rung("L1", self.line.locked, "locked", locked)
        lit = any_of(s.passed for s in self.ends)
        sheet.output("L3", self.line.spas, "signal-passed indicators lit|signal-passed indicators dark", lit)

    def _turn(self, way: Direction) -> None:
        sheet, line, s = self.sheet, self.line, Tags(way.signal)
        unused = ton(s.set & Tags(way.opposing).called, sheet.site.spec.timing.patience)
        withdrawn = s.has_line & (s.cancel | ~s.open | unused | s.timed_out | s.withdrawn)
        sheet.rung("L2", s.withdrawn, "withdrawn for this turn", withdrawn)
        follows = s.has_line & s.called & line.in_1 & ~line[f"in_{self.numbers[-1]}"] & ~s.expecting
        stays = (follows | s.set) & Tags(way.sections[0]).free & ~s.tram_in & ~s.withdrawn
        sheet.rung("R8", s.set, "set", s.granted | stays)
        in_use = s.set | s.expecting | ~line.all_out | ~line.empty
        sheet.rung("L1", s.has_line, "has the line|does not have the line", s.granted | (s.has_line & in_use))

    def signal(self, way: Direction) -> None:
        sheet, line, s, first = self.sheet, self.line, Tags(way.signal), Tags(way.sections[0])
        sheet.stage = Stage.CLEAR
        unfouled = all_of(Tags(section).free for section in (*way.fouling, *self._oncoming(way)))
        sheet.rung("S1", s.cleared, "cleared", s.set & unfouled & (line.empty | line.in_1))
        sheet.terminals.aspects[way.signal]["ahead"].append(s.cleared)
        sheet.stage = Stage.RELEASE
        settle(sheet, way.signal)
        # A tram's first axle may put the signal back before its cab comes to the loop.
        admitting = s.proceed | (s.admitting & first.occupied & ~s.tram_in)
        sheet.rung("L3", s.admitting, "admitting a tram", admitting)
        waiting = s.expecting & s.at_stop & valid(first.clear) & valid(s.in_loop)
        timed_out = ton(waiting, sheet.site.release_ms(way.signal))
        sheet.rung("R4", s.timed_out, "release time run|release time not run", timed_out)
        expecting = s.proceed | (s.expecting & ~s.tram_in & ~s.timed_out)
        sheet.rung("R4", s.expecting, "expecting a tram that saw proceed|expecting no tram", expecting)
