import pytest
from prometheus_client.parser import text_string_to_metric_families

from interlocking.runtime.clock import utc_ms
from tests.panel.rig import until


async def test_each_role_may_do_only_its_own_work(halt):
    work = {
        "controller": [("note", {"text": "seen"}), ("acknowledge", {"alarm": "none"})],
        "maintainer": [
            ("isolate", {"gate": "road", "on": True}),
            ("reset_device", {"device": "rack1"}),
            ("faults", {"subject": "S1", "name": "dark", "on": True}),
        ],
    }
    for name, roles in (("vera", []), ("colin", ["controller"]), ("mona", ["controller", "maintainer"])):
        client = await halt.client(name)
        assert (await client.get("/api/status"))[0] == 200
        assert ((await client.command("S1.block"))[0] == 403) == (not roles)
        assert halt.value("S1.blocked") == bool(roles)
        for role, requests in work.items():
            for path, body in requests:
                status, _ = await client.post(f"/api/{path}", **body)
                assert (status == 403) == (role not in roles), (name, path)


async def test_a_command_is_answered_and_recorded_under_the_name_of_the_login(halt):
    colin = await halt.client("colin")
    assert (await colin.command("B.block"))[1]["ok"]
    _, refused = await colin.command("S1-B.request")
    assert not refused["ok"] and "B is blocked" in refused["reason"]
    assert (await colin.command("B.unblock"))[0] == 428
    assert (await colin.command("B.unblock", confirmed=True, who="mona"))[0] == 400
    assert halt.value("B.blocked")
    assert (await colin.command("B.unblock", confirmed=True))[1]["ok"]
    await until(lambda: len(halt.logged("command")) == 3)
    assert {entry.who for entry in halt.logged("command")} == {"colin"}


async def test_nothing_can_be_forced(halt):
    mona, program = await halt.client("mona"), halt.logic.program
    for tag in (program.inputs[0], program.outputs[0], "B.free", "S1-B.set", "B.clear.valid"):
        assert (await mona.command(tag, confirmed=True))[0] == 404
    assert (await mona.post("/api/faults", subject="S1", name="dark", on=True))[0] == 404
    assert (await mona.post("/api/command", key="of an older site", tag="S1.block"))[0] == 409


async def test_bad_requests_get_their_cause(halt):
    colin = await halt.client("colin")
    for data in (b"", b"[]", b"\xff", b'{"text": 1}', b'{"text": ""}', b'{"text": "\\ud800"}'):
        status, answer = await colin.request("POST", "/api/note", data=data)
        assert status == 400 and answer["reason"]
    assert (await colin.post("/api/note", text="x" * 100_000))[0] == 413
    assert (await colin.get("/api/why", tag="S1", at="noon"))[0] == 400
    assert (await colin.get("/api/why", tag="S1", at=1))[0] == 422
    assert "S1.proceed" in (await colin.get("/api/why", tag="S1.procede"))[1]["reason"]
    assert (await colin.get("/api/pictures/unknown"))[0] == 404


async def test_playback_and_why_tell_of_the_past(halt):
    colin = await halt.client("colin")
    await colin.command("B.block")
    await until(lambda: halt.logged("command"))
    at_ms = utc_ms()
    await until(lambda: utc_ms() > at_ms + 50)
    await colin.command("B.unblock", confirmed=True)
    await until(lambda: len(halt.logged("command")) == 2)
    slot = halt.logic.program.index["B.blocked"]
    _, past = await colin.get("/api/playback", at=at_ms)
    assert past["values"][slot] == "1"
    assert any(slot in scan["off"] for scan in past["scans"])
    assert "B is blocked" in (await colin.get("/api/why", tag="S1-B", at=at_ms))[1]["sentence"]
    assert "B is blocked" not in (await colin.get("/api/why", tag="S1-B"))[1]["sentence"]
    _, recent = await colin.get("/api/events")
    assert [e["tag"] for e in recent["events"] if e["kind"] == "command"] == ["B.unblock", "B.block"]


async def metrics(client):
    families = text_string_to_metric_families((await client.get("/metrics"))[1])
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


async def test_health_and_metrics_follow_the_runtime(halt):
    colin, monitor = await halt.client("colin"), await halt.client()
    key = await colin.key()
    await colin.command("B.block")
    await halt.healthy()
    seen = await metrics(monitor)
    assert seen["interlocking_up",] == seen["interlocking_restrictions",] == 1
    assert seen["interlocking_device_up", "rack1"] == 1
    assert seen["interlocking_gate_connected", "road"] == 0
    assert seen["interlocking_cycle_seconds",] == pytest.approx(0.02)
    assert 0 < seen["interlocking_scans_total",] <= halt.cycle.health.scans

    async with colin.live() as feed:
        await halt.runtime.aclose()
        while (await feed.receive_json())["type"] != "lost":
            pass
    assert await monitor.get("/health") == (503, {"ok": False})
    seen = await metrics(monitor)
    assert seen["interlocking_up",] == 0 and ("interlocking_device_up", "rack1") not in seen
    assert (await colin.post("/api/command", key=key, tag="S1.block"))[0] == 503

    await halt.start_runtime()
    await halt.healthy()
    assert (await metrics(monitor))["interlocking_restrictions",] == 1
