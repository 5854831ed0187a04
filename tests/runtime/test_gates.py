import asyncio
import json
import socket
from contextlib import suppress
from itertools import pairwise
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interlocking.files.errors import InputError
from interlocking.principles.assemble import build_logic
from interlocking.runtime import client, gates
from interlocking.runtime.folder import listen
from interlocking.runtime.protocol import GATE_HOLD_MS, GATE_LINES, LAPSE_MS, encode, gate_socket
from interlocking.site.site import parse_site
from tests.build.builds import build_of
from tests.runtime.messages import lines
from tests.runtime.rig import SITE, live, logged, until


def accept(**values):
    return {"type": "accept", "values": values}


@pytest.fixture
def door(tmp_path):
    """A door in virtual time, with a client at `door.client`."""
    logic, path = build_logic(parse_site(SITE)), gate_socket(tmp_path, "road")
    with listen(path) as listener, socket.socket(socket.AF_UNIX) as peer:
        door = gates.Door("road", build_of(logic), listener, Mock())
        peer.connect(str(path))
        peer.setblocking(False)
        door.client, door.values = peer, (True,) * len(logic.program.tags)
        door.accepted(0)
        yield door
        door.hang_up()


def test_an_accepted_tag_lapses(door):
    door.client.send(encode(accept(ring=True)))
    assert door.accepted(10) == {"ring"}
    assert door.accepted(9 + LAPSE_MS) == {"ring"}
    assert door.accepted(10 + LAPSE_MS) == set()


def test_an_accepted_tag_ends_with_the_connection(door):
    door.client.send(encode(accept(ring=True)))
    assert door.accepted(10) == {"ring"}
    door.client.close()
    assert door.accepted(20) == set()


def test_a_pulse_between_scans_is_seen_and_a_split_line_is_joined(door):
    sent = encode(accept(ring=True)) + encode(accept(ring=False))
    door.client.send(sent[:9])
    assert door.accepted(10) == set()
    door.client.send(sent[9:])
    assert door.accepted(20) == {"ring"}
    assert door.accepted(20 + GATE_HOLD_MS) == set()


def test_the_rate_of_change_is_bounded(door):
    seen = []
    for now_ms in range(10, 1010, 10):
        door.client.send(encode(accept(ring=now_ms % 20 == 0)))
        seen.append(bool(door.accepted(now_ms)))
    assert 2 <= sum(a != b for a, b in pairwise(seen)) <= 1000 // GATE_HOLD_MS


@pytest.mark.parametrize(
    "message",
    [
        accept(other=True),
        accept(ring=True, button=True),
        accept(**{"S1-B.request": True}),
        accept(ring=1),
        accept(ring=True) | {"padding": "x" * 1000},
        {"type": "command", "tags": ["A.block"], "who": "gate", "values": {"ring": True}},
        {"type": "subscribe"},
        {"type": "snapshot"},
        {"type": "isolate", "gate": "scada", "on": True, "who": "gate"},
    ],
)
def test_anything_else_changes_nothing_and_gets_nothing(door, message):
    door.client.send(encode(message))
    assert door.accepted(10) == set() and door.refused == 1
    door.tell(door.values, 10, 10)
    door.tell(door.values, 200, 200)
    hello, state = map(json.loads, door.client.recv(9999).splitlines())
    assert (list(hello["exposes"]), list(hello["accepts"])) == (["lamp"], ["ring"])
    assert state == {"type": "state", "values": {"lamp": True}, "utc_ms": 200, "monotonic_ms": 200}


def test_no_line_raises_or_sets_another_tag(door):
    times_ms = iter(range(10, 10**9, GATE_HOLD_MS))

    @given(st.lists(lines, max_size=3))
    def send(sent):
        door.client.send(b"".join(sent))
        assert door.accepted(next(times_ms)) <= {"ring"}

    send()
    assert door.connected and door.refused


@pytest.mark.parametrize("noise", [b"{}\n", b"\n", b"x"])
def test_a_flood_costs_a_scan_a_few_short_lines_and_is_reported_seldom(door, monkeypatch, noise):
    decode = Mock(wraps=gates.decode)
    monkeypatch.setattr(gates, "decode", decode)
    for now_ms in range(10, 510, 10):
        with suppress(BlockingIOError):
            door.client.send(noise * 100_000)
        decode.reset_mock()
        door.accepted(now_ms)
        assert decode.call_count <= GATE_LINES and len(door._partial) < 1000
    assert door._recorder.event.call_count == 1


def test_a_client_that_never_reads_is_hung_up_on(door):
    for now_ms in range(0, 10**7, 100):
        door.tell(door.values, now_ms, now_ms)
    assert not door.connected


def test_a_gate_cannot_be_given_an_operators_command():
    with pytest.raises(InputError, match=r"A\.unblock"):
        build_logic(parse_site(SITE.replace("accepts: [other]", "accepts: [A.unblock]")))


async def test_a_gate_sets_its_tag_on_record_and_keeps_its_connection(tmp_path):
    async with live(tmp_path) as rig, client.connect(gate_socket(rig.state, "road")) as gate:
        assert (await gate.receive())["gate"] == "road"
        with pytest.raises(client.Unreachable):
            async with client.connect(gate_socket(rig.state, "road")) as second:
                await second.receive()

        async def ringing():
            await gate.send(accept(ring=True))
            return rig.plant["bell"]

        await until(ringing)
        await until(lambda: not rig.plant["bell"])
        rig.plant["button"] = True
        async with asyncio.timeout(30):
            while (await gate.receive())["values"] != {"lamp": True}:
                pass
    assert logged(rig.state, tags=("ring",))[0].who == "gate road"


async def test_isolation_passes_nothing_and_outlives_a_restart(tmp_path):
    async with live(tmp_path) as rig:
        assert (await rig.ask("isolate", gate="road", on=True, who="ann"))["ok"]
    async with live(tmp_path) as rig, client.connect(gate_socket(rig.state, "road")) as gate:
        await gate.receive()
        await gate.send(accept(ring=True))
        for _ in range(3):
            assert set(await gate.receive()) == {"type", "utc_ms", "monotonic_ms"}
        assert (await rig.alarms())["gate road isolated"]["standing"]
        await rig.ask("isolate", gate="road", on=False, who="ann")
        while (await gate.receive())["type"] != "state":
            pass
    assert not logged(rig.state, tags=("ring",))
