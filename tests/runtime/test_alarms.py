"""Priorities, shelving, and acknowledging what was seen."""

import re

from interlocking import shipped
from interlocking.build.seal import sealed
from interlocking.ladder.operation import Alarm
from interlocking.principles.assemble import load_logic
from interlocking.runtime.build import digest_of, parse_build, seal_line
from interlocking.runtime.own_alarms import LOGIC_RESTARTED, WITHOUT_EQUIPMENT
from tests.build.builds import drafted
from tests.runtime.rig import live, logged

GATE = "gate road isolated"


async def test_shelving_is_bounded_recorded_and_outlasts_a_chattering_alarm(tmp_path):
    async with live(tmp_path) as rig:

        async def shelve(alarm=GATE, minutes=5):
            return await rig.ask("shelve", alarm=alarm, minutes=minutes, reason="cable cut", who="ann")

        assert "no alarm" in (await shelve())["reason"]
        rig.cycle.alarms.set(Alarm("S1.passed", "S1", "passed", "Stop it.", "high"), True)
        rig.cycle.alarms.stand_until_acknowledged(LOGIC_RESTARTED.of())
        for name in ("S1.passed", LOGIC_RESTARTED.name):
            assert "cannot be shelved" in (await shelve(name))["reason"]
        await rig.ask("isolate", gate="road", on=True, who="bob")
        for minutes in (0, 481, True, 1.0, "5", None):
            assert "from 1 to 480" in (await shelve(minutes=minutes))["reason"]
        assert (await shelve())["ok"]
        for on in (False, True):
            await rig.ask("isolate", gate="road", on=on, who="bob")
            await rig.ask("acknowledge", alarm=GATE, who="bob")
            assert (await rig.alarms())[GATE]["shelved"]["reason"] == "cable cut"
        assert (await rig.ask("unshelve", alarm=GATE, who="cora"))["ok"]
        assert not (await rig.ask("unshelve", alarm=GATE, who="cora"))["ok"]
        alarm = (await rig.alarms())[GATE]
        assert (alarm["shelved"], alarm["acknowledged_by"], alarm["priority"]) == (None, None, "low")
    shelved, unshelved = (e for e in logged(rig.state, kinds=("alarm",)) if "shelved" in e.text)
    assert shelved.who == "ann" and shelved.text.startswith("shelved for 5 min (")
    assert "cable cut" in shelved.text and (unshelved.who, unshelved.text) == (
        "cora",
        f"unshelved: {alarm['text']}",
    )


async def test_among_others_only_the_onset_that_was_seen_is_acknowledged_and_nothing_is_forgotten(tmp_path):
    async with live(tmp_path) as rig:
        forgotten = []
        rig.cycle.alarms.stand_until_acknowledged(WITHOUT_EQUIPMENT.of(), lambda: forgotten.append(True))
        await rig.ask("isolate", gate="road", on=True, who="bob")
        onsets = {name: alarm["since_utc_ms"] for name, alarm in (await rig.alarms()).items()}

        async def acknowledge(name, earlier_ms=0):
            return await rig.ask("acknowledge", alarm=name, since_utc_ms=onsets[name] - earlier_ms, who="ann")

        assert "arisen again" in (await acknowledge(GATE, 1))["reason"]
        assert "alone" in (await acknowledge(WITHOUT_EQUIPMENT.name))["reason"] and not forgotten
        assert not any(alarm["acknowledged_by"] for alarm in (await rig.alarms()).values())
        assert (await acknowledge(GATE))["ok"]


def test_a_build_without_priorities_is_given_them():
    logic = load_logic(shipped.site_path("railway-junction"))
    body = re.sub(rb',"(priority|timezone)":"\w+"', b"", sealed(logic, drafted(logic)).partition(b"\n")[2])
    build = parse_build(seal_line(1, digest_of(1, body), b"", b"") + b"\n" + body, "an old build")
    assert b'"priority"' not in body and build.timezone == "UTC"
    expected = {tag: alarm.priority.replace("low", "medium") for tag, alarm in logic.alarms.items()}
    assert {tag: alarm.priority for tag, alarm in build.alarms.items()} == expected
