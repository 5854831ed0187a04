"""The calls that the panel lists are those of the emulator's trams."""

import pytest

from interlocking import shipped
from interlocking.emulator.random_run import RandomRun
from interlocking.panel.calls import possible_calls
from interlocking.panel.times import last_changes
from interlocking.principles.assemble import load_logic
from interlocking.recorder.playback import span
from interlocking.runtime.clock import utc_ms
from tests.panel.rig import until


def listed(calls, simulation):
    def holds(word):
        return simulation.value(word.lstrip("!")) != word.startswith("!")

    return [call for call in calls if all(map(holds, (*call.timed_by, *call.also)))]


@pytest.mark.parametrize(
    ("name", "places"),
    [
        ("junction", {"S1", "S2", "S3"}),
        ("terminus", {"S1", "S2"}),
        ("street-junction", {"S1", "L1", "L2"}),
        ("single-line", set()),
        ("crossing", set()),
        ("east-croydon", {"ECR06M"}),
        ("railway-junction", {"S1"}),
    ],
)
def test_a_tram_that_waits_has_one_call_and_goes_where_it_says(name, places):
    logic = load_logic(shipped.site_path(name))
    site, calls, run = logic.site, possible_calls(logic.site, logic.table, logic.program), RandomRun(logic, 1)
    simulation, world, seen, bound_for = run.simulation, run.world, set(), {}
    assert listed(calls, simulation) == []
    for step in range(1, 1800):
        simulation.run(step * 500)
        now = listed(calls, simulation)
        by_place = {call.at: call for call in now}
        assert len(by_place) == len(now)
        seen |= by_place.keys()
        for tram in world.trams:
            signal = tram.at_signal
            routes = logic.table.from_signal.get(signal, ())
            asked = (f"{signal}.called", *(f"{route.name}.set" for route in routes))
            if any(map(simulation.value, asked)) and not simulation.value(f"{signal}.proceed"):
                bound_for[tram, signal] = by_place[signal].destination.removeprefix("to ")
    assert seen and seen >= places
    for (tram, _), destination in bound_for.items():
        assert not tram.gone or destination in map(site.track.section_of.get, tram.reached)


async def test_the_record_tells_when_a_tag_last_changed_and_admits_what_it_cannot_tell(halt):
    colin, times = await halt.client("colin"), []
    for tag in ("S1.block", "S1.unblock", "S1.block"):
        before_ms = utc_ms()
        assert (await colin.command(tag, confirmed=True))[1]["ok"]
        times.append((before_ms, utc_ms()))
    await until(lambda: span(halt.state)[1] >= times[-1][1])
    for before_ms, after_ms in times:
        found = last_changes(halt.state, ["S1.blocked", "A.blocked", "no.such"], after_ms)
        since_ms, exact = found.pop("S1.blocked")
        assert exact and before_ms <= since_ms <= after_ms
        assert found == {"A.blocked": (span(halt.state)[0], False)}
