import asyncio
import gc
import json
import socket
import stat
from contextlib import aclosing, suppress
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interlocking.cli import status, why
from interlocking.files.errors import InputError
from interlocking.ladder.store import fingerprint, from_json
from interlocking.runtime import client, control, feed
from interlocking.runtime.protocol import REQUEST_BYTES, control_socket, encode
from tests.runtime.messages import lines, values
from tests.runtime.rig import live, logged, until


async def test_status_names_the_logic_and_the_devices(rig):
    await rig.scans(5)
    status = await rig.ask("status")
    assert status["fingerprint"] == fingerprint(rig.logic.program)
    assert [device["name"] for device in status["devices"]] == ["rack1"]
    assert 0 < status["scan_ms"]["median"] <= status["scan_ms"]["max"]
    assert stat.S_IMODE(control_socket(rig.state).stat().st_mode) == 0o660


async def test_a_refusal_gives_the_reason_and_is_not_stored(rig):
    await until(lambda: rig.value("S1-B.available"))
    assert (await rig.command("B.block"))["ok"]
    reply = await rig.command("S1-B.request")
    assert not reply["ok"] and "B is blocked" in reply["reason"]
    why = await rig.why("S1-B")
    assert (why["tag"], why["value"]) == ("S1-B.available", False) and "B is blocked" in why["sentence"]
    assert (await rig.why("S1"))["tag"] == "S1.proceed"
    assert (await rig.command("B.unblock"))["ok"]
    await rig.scans(5)
    assert not rig.value("S1-B.set")


@pytest.mark.parametrize("tag", ["ring", "button", "S1.ahead", "S1.proceed", "B.clear.valid", "B.blok"])
async def test_only_commands_can_be_asked(rig, tag):
    reply = await rig.command("A.block", tag)
    assert not reply["ok"] and f"unknown command '{tag}'" in reply["reason"]
    assert not rig.value("A.blocked")


async def test_commands_of_different_operators_never_share_or_adjoin_a_scan(tmp_path):
    async with live(tmp_path) as rig:
        replies = await asyncio.gather(
            *(rig.command("A.block") for _ in range(4)), rig.command("B.block", "B.remind")
        )
        assert all(reply["ok"] for reply in replies)
    asked = [(e.tag, e.scan_ms) for e in logged(rig.state, kinds=("request",)) if e.value]
    assert len(asked) == 6
    assert dict(asked)["B.block"] == dict(asked)["B.remind"]


async def test_a_subscriber_can_keep_every_value(rig):
    async with aclosing(client.subscribe(rig.state)) as messages:
        site = await anext(messages)
        assert site["text"] == rig.logic.site.document.text
        assert fingerprint(from_json(site["program"])) == site["fingerprint"]
        assert {command["tag"] for command in site["commands"]} == set(rig.logic.commands)
        values = [bit == "1" for bit in site["values"]]
        rig.plant["button"] = True
        await rig.clear_signal()
        await until(lambda: rig.plant["lamp"])
        await rig.ask("isolate", gate="road", on=True, who="ann")
        alarms, beat = [], False
        async for message in messages:
            if message["type"] == "alarms":
                alarms += [alarm["name"] for alarm in message["alarms"]]
                continue
            for slot in (*message["on"], *message["off"]):
                assert values[slot] != (slot in message["on"])
                values[slot] = not values[slot]
            beat = not message["on"] and not message["off"]
            if beat and "gate road isolated" in alarms and tuple(values) == rig.cycle.state.values:
                break


async def test_a_subscriber_that_never_reads_is_dropped(rig, monkeypatch):
    monkeypatch.setattr(feed, "BEHIND_BYTES", 1000)
    with socket.socket(socket.AF_UNIX) as deaf:
        deaf.connect(str(control_socket(rig.state)))
        deaf.send(encode({"type": "subscribe"}))
        await until(lambda: rig.control.feed._transports)
        for _ in range(20_000):
            rig.cycle.on_change(feed.NO_CHANGE)
        await until(lambda: not rig.control.feed._transports)
    await rig.scans(2)


async def test_an_alarm_is_listed_until_cleared_and_acknowledged(tmp_path):
    async with live(tmp_path) as rig:
        await until(lambda: rig.value("site.started") and rig.value("B.free"))
        rig.plant["A.clear"] = False
        await until(lambda: rig.value("A.occupied"))
        rig.plant["B.clear"] = False
        await until(lambda: rig.value("S1.passed"))
        assert (await rig.alarms())["S1.passed"]["acknowledged_by"] is None
        assert (await rig.ask("acknowledge", alarm="S1.passed", who="bob"))["ok"]
        assert (await rig.alarms())["S1.passed"]["acknowledged_by"] == "bob"
        for on in (True, False):
            await rig.ask("isolate", gate="road", on=on, who="ann")
        assert not (await rig.alarms())["gate road isolated"]["standing"]
        await rig.ask("acknowledge", alarm="gate road isolated", who="bob")
        assert "gate road isolated" not in await rig.alarms()
        assert not (await rig.ask("acknowledge", alarm="gate road isolated", who="bob"))["ok"]
        assert (await rig.ask("note", text="driver spoken to", who="bob"))["ok"]
    assert [e.who for e in logged(rig.state, kinds=("alarm",), tags=("S1.passed",))] == ["", "bob"]
    assert [(e.who, e.text) for e in logged(rig.state, kinds=("note",))] == [("bob", "driver spoken to")]


async def test_a_mismatch_stays_until_the_device_is_reset(tmp_path):
    async with live(tmp_path, watchdog="2s", stale_after="1s") as rig:
        await check_mismatch(rig)


async def check_mismatch(rig):
    async def device_is(state):
        return (await rig.ask("status"))["devices"][0]["state"] == state

    await until(lambda: device_is("ok"))
    rig.devices.inject("rack1", "stuck", "lamp", "on")
    await until(lambda: device_is("mismatch"))
    rig.devices.mend("rack1")
    await rig.scans(10)
    assert await device_is("mismatch")
    assert "did you mean 'rack1'" in (await rig.ask("reset_device", device="rack2", who="ann"))["reason"]
    assert (await rig.ask("reset_device", device="rack1", who="ann"))["ok"]
    await until(lambda: device_is("ok"))


async def test_an_endless_line_is_answered_and_closed(rig):
    reader, writer = await asyncio.open_unix_connection(control_socket(rig.state))
    writer.write(b"x" * (REQUEST_BYTES + 10))
    assert "bytes at most" in json.loads(await reader.readline())["reason"]
    assert await reader.read() == b""
    writer.close()


async def test_connections_are_limited(rig, monkeypatch):
    monkeypatch.setattr(control, "CONNECTIONS", 1)
    async with client.connect(control_socket(rig.state)):
        with pytest.raises(client.Unreachable):
            await rig.ask("status")
    await until(lambda: not rig.control._clients)
    assert (await rig.ask("status"))["site"] == "Halt"


async def test_a_deep_state_folder_works(tmp_path):
    async with live(tmp_path / ("deep" * 40)) as rig:
        assert (await rig.ask("status"))["site"] == "Halt"


async def test_every_line_gets_one_reply_and_harms_nothing(tmp_path):
    tracebacks = []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: tracebacks.append(context))
    async with live(tmp_path) as rig:

        @given(
            st.lists(lines, min_size=1, max_size=3), st.sampled_from([b"", b'{"type":"subscribe"}\n']), lines
        )
        def talk(sent, subscription, unread):
            with socket.socket(socket.AF_UNIX) as peer:
                peer.settimeout(30)
                peer.connect(str(control_socket(rig.state)))
                peer.sendall(b"".join(sent))
                with peer.makefile("rb") as replies:
                    for _ in sent:
                        assert json.loads(replies.readline())["type"] in ("answer", "status", "snapshot")
                peer.sendall(subscription + unread + unread[:-2])  # and it hangs up in the middle of a line

        await asyncio.to_thread(talk)
        await until(lambda: not rig.control._clients)
        assert rig.cycle.health.restarts == 0 and "recorder" not in await rig.alarms()
    gc.collect()  # a task's exception is reported when the task is freed
    assert not tracebacks and logged(rig.state, kinds=("stop",))


@pytest.mark.parametrize("kind", ["status", "subscribe", "snapshot"])
async def test_no_reply_gives_a_command_a_traceback(rig, tmp_path, kind):
    """Against a mock runtime, which sends noise, or a true reply with one field of another kind."""
    command = status.command if kind == "status" else partial(why.command, "S1")
    true = {each: await rig.ask(each) for each in ("status", "subscribe", "snapshot")}
    damaged = st.sampled_from(list(true[kind])).flatmap(
        lambda key: values.map(lambda value: encode(true[kind] | {key: value}))
    )
    replies = []

    async def mock(reader, writer):
        asked = json.loads(await reader.readline())["type"]
        writer.write(replies.pop() if asked == kind else encode(true[asked]))
        writer.close()

    @given(damaged | lines)
    def ask(reply):
        replies.append(reply)
        with suppress(InputError, client.Unreachable):
            command(tmp_path)
        assert not replies

    async with await asyncio.start_unix_server(mock, control_socket(tmp_path)):
        await asyncio.to_thread(ask)
