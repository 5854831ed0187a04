"""Over random states, each obstacle is true and belongs to the route, and the plain ones are never left out.

The obstacles come from the rungs. This judge reads only their sentences, and holds those against the control table and
the emulator's trackside.
"""

import re
from collections import Counter
from random import Random

import pytest

from interlocking import shipped
from interlocking.emulator import random_run
from interlocking.emulator.model.sections import Section
from interlocking.emulator.simulation import Simulation
from interlocking.files.errors import InputError
from interlocking.principles.assemble import load_logic
from interlocking.recorder.why import meant, why
from interlocking.site.approaches import sections_near
from interlocking.site.single_lines import sound_directions

NEEDED = re.compile(r"Points (\S+) cannot move to (normal|reverse): (.*)")
MISCHIEF = re.compile(
    r".*\.((un)?(block|remind)(_points)?|key_\w+|request|cancel|protect|abandon|resume|give_release)"
)


def names(text):
    return re.split(", | and ", text)


class Judge:
    """Of one route in one state. Each method is named for a sentence, and says if it is true and in the table."""

    def __init__(self, simulation, route):
        self.on, self.world, self.route = simulation.value, simulation.world, route
        self.site, self.table = simulation.logic.site, simulation.logic.table
        self.inputs, self.track = simulation.logic.program.image, self.site.track
        self.lies = {end: lie for p, lie in route.lies.items() for end in self.track.together[p]}
        self.rivals = [route, *(self.table.routes[name] for name in route.conflicts)]
        self.lines = [way for way in sound_directions(self.site) if route.locks_against_line(way)]
        self.clear = {*route.to_be_clear, *route.oncoming, *route.crossing}
        self.clear |= {section for way in self.lines for section in way.sections}
        self.passed = {
            name for name, end in self.track.signal_ends.items() if end in [s.exit for s in route.steps]
        }
        self.signals = {route.entry, route.exit, *self.passed}
        self.points = ""

    def about(self, points):
        """What keeps points from moving is in their own table."""
        self.points, ends = points, self.track.together[points]
        self.clear = {self.track.section_of.get(end) for end in ends}
        self.clear |= {section for each in sections_near(self.site, points).values() for section in each}
        self.rivals = [route for end in ends for route in self.table.over_points.get(end, ())]

    def shows_occupied(self, name):
        section = next(e for e in self.world.equipment if isinstance(e, Section) and e.name == name)
        return section.has_tram() or bool({"occupied", "miscount"} & section.failed)

    def detected(self, name):
        points = self.world.points[name]
        return None if "undetected" in points.failed else points.lie

    def locks(self, name):
        rival = self.table.routes[name]
        return [lock for lock in (*rival.locks, "(overlap)") if self.on(rival.holds(lock).tag)]

    def holding(self, name, words, sections):
        wanted = {"(overlap)" if each == "its overlap" else each for each in names(sections)}
        held = {lock.partition(":")[0] for lock in self.locks(name)}
        rival = name in [route.name for route in self.rivals]
        return rival and wanted <= held and self.on(f"{name}.set") == (words == "is set over")

    def holds_them(self, name):
        ends, rival = self.track.together[self.points], self.table.routes[name]
        return any(points in ends and lock in self.locks(name) for points, lock in rival.point_locks)

    def unreadable(self, subjects):
        mine = {*self.clear, *self.lies, *self.signals, *self.site.spec.blocks, *self.site.spec.crossings}
        mine |= {*self.site.spec.streets, *self.site.spec.ground_frames, *(r.entry for r in self.rivals)}
        dead = {tag.partition(".")[0] for tag in self.inputs if tag.endswith(".valid") and not self.on(tag)}
        return set(names(subjects)) <= mine & dead

    def sentences(self):
        on, route, lies, table = self.on, self.route, self.lies, self.table
        parts = {route.name, route.entry, *route.sections, *route.presets}
        overrun = {r.entry for r in self.rivals} | {
            r.entry for p in route.yielded for r in table.over_points[p]
        }
        awaited = {place for places in table.passing.locks.get(route.name, ()) for place in places}
        block = self.site.spec.blocks.get
        return {
            "the interlocking is still in start-up locking": lambda: not on("site.started"),
            "all signals have been put to stop": lambda: on("site.stopped"),
            "no reading comes from (.+)": self.unreadable,
            r"(\S+) is occupied": lambda x: x in self.clear and self.shows_occupied(x),
            r"(\S+) has only just become clear": lambda x: (
                x in self.clear and not self.shows_occupied(x) and not on(f"{x}.free")
            ),
            r"section (\S+) has (lost|missed) a tram, and needs a reset": lambda x, how: (
                x in self.clear and on(f"{x}.{how}")
            ),
            r"section (\S+) is waiting for a sweep": lambda x: x in self.clear and on(f"{x}.sweep"),
            r"route (\S+) (is set over|still holds) (.+)": self.holding,
            r"route (\S+) holds them": self.holds_them,
            r"route (\S+) was called earlier, and goes first": lambda x: (
                on(f"{x}.waiting") and (x in route.conflicts or bool(table.passing.locks))
            ),
            r"(\S+) is (blocked|under a reminder)": lambda x, how: (
                x in parts and on(f"{x}.{how.split()[-1]}")
            ),
            r"(\S+) is protected for a wrong-direction movement": lambda x: (
                x in route.lock_on and on(f"{x}.protected")
            ),
            r"points (\S+) are (blocked|under a reminder)": lambda x, how: (
                x in lies and on(f"{x}.points_{how.split()[-1]}")
            ),
            r"points (\S+) are keyed (\w+)": lambda x, lie: lies[x] != lie and on(f"{x}.keyed_{lie}"),
            r"points (\S+) are not detected (normal|reverse)": lambda x, lie: (
                lies[x] == lie and self.detected(x) != lie
            ),
            r"points (\S+) are not detected as they should lie": lambda x: (
                x in lies
                and not any(
                    on(f"{x}.command_{lie}")
                    and all(self.detected(end) == lie for end in self.track.together[x])
                    for lie in ("normal", "reverse")
                )
            ),
            r"points (\S+) are moving": lambda x: (
                x in lies
                and any(
                    on(f"{end}.{coil}")
                    for end in self.track.together[x]
                    for coil in ("drive_normal", "drive_reverse", "due")
                )
            ),
            r"(\S+) is released to someone on the ground": lambda x: (
                on(f"{x}.released")
                and (x in lies or not lies.keys().isdisjoint(self.site.spec.ground_frames[x].points))
            ),
            r"a tram has passed (\S+) at stop": lambda x: x in overrun and on(f"{x}.passed"),
            r"a tram has entered (\S+) the wrong way": lambda x: (
                on(f"{x}.set_back") and any(r.entry in overrun for r in table.over_section[x])
            ),
            r"a lamp of (\S+) is dark or wrongly lit": lambda x: (
                x in {*self.signals, *overrun} and on(f"{x}.lamp_failed")
            ),
            r"a tram is due at (\S+), and the two could not pass": lambda x: x in awaited and on(f"{x}.due"),
            r"(\S+) is not proved at stop": lambda x: x == route.exit and not on(f"{x}.at_stop"),
            r"block (\S+) has no line clear": lambda x: (
                block(x).section_signal == route.entry and not on(f"{x}.line_clear")
            ),
            r"block (\S+) has not been cleared since the last train": lambda x: (
                block(x).section_signal == route.entry and (on(f"{x}.used") or on(f"{x}.train_on_line"))
            ),
            r"block (\S+) is keeping the way clear for a train that it has accepted": lambda x: on(
                f"{x}.keeping"
            ),
            r"crossing (\S+) is not proved closed": lambda x: (
                not on(f"{x}.closed")
                and any(
                    spot.piece == step.piece
                    for spot in self.site.spec.crossings[x].over
                    for step in route.steps
                )
            ),
            r"road traffic at (\S+) is not yet proved stopped": lambda x: (
                route.name in self.site.spec.streets[x].reversals and not on(f"{x}.road_held")
            ),
            r"the road contact of (\S+) is not proved open": lambda x: (
                route.name in self.site.spec.streets[x].reversals and not on(f"{x}.answer_proved")
            ),
            r"no train has stood in the platform of (\S+)": lambda x: (
                x == route.name and not on(f"{route.platform}.stood")
            ),
            r"route (\S+) clears only once its train is near the signal": lambda x: (
                x == route.name and route.approach_released and not on(f"{x}.approached")
            ),
            r"the train stop of (\S+) is not proved down": lambda x: (
                x == route.entry and (on(f"{x}.train_stop_raised") or not on(f"{x}.train_stop_lowered"))
            ),
            r"(\S+) train stop failed": lambda x: x == route.exit and on(f"{x}.train_stop_failed"),
            r"(\S+) (left|right) indicator (lit|dark)": lambda x, hand, lit: (
                x == route.entry
                and (hand == route.hand) == (lit == "dark") != on(f"{x}.indicator_{hand}_lit")
            ),
            r"(\S+) levers not proved locked": lambda x: not on(f"{x}.levers_locked"),
            r"the single line is given to trams from (\S+)": lambda x: (
                x in [way.signal for way in self.lines] and on(f"{x}.has_line")
            ),
            r"a tram that saw (\S+) at proceed may still be coming": lambda x: (
                x in [way.signal for way in self.lines] and not on(f"{x}.settled")
            ),
            r"a tram on sight is coming up to (\S+)": lambda x: (
                x == self.points and not all(on(f"{section}.free") for section in self.clear)
            ),
        }

    def verdict(self, text):
        """The kind of sentence, if it stands."""
        text = text.removesuffix(".")
        if needed := NEEDED.fullmatch(text):
            points, lie, text = needed.groups()
            if self.lies.get(points) != lie or self.on(f"{points}.set_{lie}"):
                return None
            self.about(points)
            text = re.sub("^they ", f"points {points} ", text)
        for pattern, stands in self.sentences().items():
            if match := re.fullmatch(pattern, text, re.I):
                return stands(*match.groups()) and pattern
        return None


def judged(simulation, route):
    """The kinds of sentence that were given."""
    on, state = simulation.value, simulation.state
    tag = f"{route.name}.{'proceed' if on(f'{route.name}.set') else 'available'}"
    texts = [each["text"] for each in why(simulation.scanner, state, state, tag, {})["obstacles"]]
    where = f"{route.name} at {simulation.world.now_ms} ms: {texts}"
    assert texts or on(tag), where
    assert len(set(texts)) == len(texts), where
    kinds = [Judge(simulation, route).verdict(text) for text in texts]
    assert all(kinds), f"{texts[[*map(bool, kinds)].index(False)]} {where}"

    judge, said = Judge(simulation, route), " ".join(texts)
    for section in route.to_be_clear:
        if judge.shows_occupied(section) and on(f"{section}.clear.valid"):
            assert f"{section} is occupied." in texts, where
    if not on(f"{route.name}.set"):
        for rival in route.conflicts:
            assert not on(f"{rival}.set") or re.search(f"[Rr]oute {re.escape(rival)} ", said), (
                f"{rival}: {where}"
            )
    return kinds


def survey(logic, seed, minutes, every_ms=4000):
    run, random = random_run.RandomRun(logic, seed), Random(seed)
    simulation, kinds, due_ms = run.simulation, Counter(), 0
    mischief = [tag for tag in logic.commands if MISCHIEF.fullmatch(tag)]
    commands, undo = run.controller.commands, []

    def meddle():
        """Now and then a command at random, and later its opposite."""
        if random.random() < 0.15:
            undo.append(random.choice(mischief))
            return undo[-1:]
        if len(undo) > 1:
            tag = re.sub(r"\.(block|remind)", r".un\1", re.sub(r"key_\w+", "key_centre", undo.pop(0)))
            return [re.sub(r".*\.protect", "movement.abandon", tag.replace("give_", "take_"))]
        return commands()

    def look():
        nonlocal due_ms
        state, world = simulation.state, simulation.world
        # The trackside is the judge only once the rungs have heard of it, and have come to rest.
        heard = not world.changed and simulation.wiring.next_event_ms > world.now_ms + 1000
        if world.now_ms < due_ms or not heard:
            return False
        if simulation.scanner.scan(state._replace(), simulation.wiring.image, 0).values == state.values:
            due_ms = world.now_ms + every_ms
            for route in random.sample([*logic.table.routes.values()], min(len(logic.table.routes), 4)):
                kinds.update(judged(simulation, route))
        return False

    run.controller.commands, run._found = meddle, look
    run.run(minutes * 60_000, faults=True)
    return kinds


@pytest.mark.parametrize("name", shipped.site_names())
def test_each_obstacle_is_true_and_in_the_control_table(name, monkeypatch):
    monkeypatch.setattr(random_run, "BETWEEN_FAULTS_MS", (10_000, 40_000))
    logic = load_logic(shipped.site_path(name))
    assert len(survey(logic, 1, 4)) >= (4 if logic.table.routes else 0)


@pytest.fixture
def junction():
    simulation = Simulation(load_logic(shipped.site_path("junction")))
    simulation.run(300_000)
    return simulation


def test_failed_points_are_never_explained_by_the_lie_that_is_not_wanted(junction):
    junction.world.fail(junction.world.points["P1"], "undetected")
    junction.run(310_000)
    for tag in ("S1-HarbourOut.available", "S1-ParkOut.available", "P1.failed", "P1.corresponds"):
        said = answer(junction, tag)["sentence"]
        assert "not detected" in said and "reverse" not in said


def test_a_refused_movement_names_the_route_that_blocks_it(junction):
    assert junction.command(["S1-ParkOut.request"])["S1-ParkOut.request"]
    junction.run(310_000)
    junction.command(["ParkOut.protect"])
    junction.run(311_000)
    assert junction.command(["movement.authorise"]) == {"movement.authorise": False}
    assert junction.search().refusal("movement.authorising") == "S1-ParkOut is locked against the movement."


def test_a_refused_key_says_what_holds_the_points(junction):
    junction.command(["S1-ParkOut.request"])
    junction.run(310_000)
    assert junction.command(["P1.key_normal"]) == {"P1.key_normal": False}
    assert junction.search().refusal("P1.keying_normal") == (
        "Points P1 cannot move to normal: route S1-ParkOut holds them."
    )


def answer(simulation, name):
    state = simulation.state
    return why(simulation.scanner, state, state, meant("state", simulation.scanner, state, name), {})


def test_points_are_not_taken_for_their_section(junction):
    junction.world.fail(junction.world.points["P1"], "undetected")
    junction.run(310_000)
    assert answer(junction, "P1")["sentence"].endswith(
        "They should lie normal. Points P1 are not detected normal."
    )
    with pytest.raises(InputError, match="did you mean 'S1-ParkOut'"):
        answer(junction, "s1-parkout")


def test_the_remedy_for_locks_that_an_outage_left_works(junction):
    def wait(ms):
        junction.run(junction.world.now_ms + ms)

    junction.command(["S1-ParkOut.request"])
    wait(10_000)
    for change in (junction.wiring.cut, junction.wiring.restore):
        change(["P1.clear"])
        wait(20_000)
    cure = "No tram is detected on route S1-ParkOut to release it. If none is coming, cancel it at S1."
    assert answer(junction, "S2-CityIn")["remedies"] == answer(junction, "S1")["remedies"] == [cure]
    assert answer(junction, "ParkOut")["remedies"] == [cure]
    junction.command(["S1.cancel"])
    wait(120_000)
    assert junction.value("S2-CityIn.available") and not answer(junction, "S1")["remedies"]


def test_an_occupied_section_cannot_be_confirmed_clear_and_says_so(junction):
    counted = next(tag for tag in junction.logic.commands if tag.endswith(".confirm_clear")).partition(".")[0]
    section = next(e for e in junction.world.equipment if isinstance(e, Section) and e.name == counted)
    junction.world.fail(section, "occupied")
    junction.command([f"{counted}.reset"])
    junction.run(310_000)
    assert not junction.command([f"{counted}.confirm_clear"])[f"{counted}.confirm_clear"]
    assert junction.search().refusal(f"{counted}.sweep") == f"{counted} is occupied."
