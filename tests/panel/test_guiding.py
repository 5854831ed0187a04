"""The server holds the wrong-direction procedure to its order, whatever a page sends."""

import pytest

from interlocking.runtime.client import ask
from interlocking.site.movement import Wanted, plan_movement
from interlocking.site.procedure import protecting
from tests.panel.rig import quick, running, until

WANTED = {"start": "HarbourOut", "limit": "CityOut", "reason": "wrong_route"}


@pytest.fixture
async def rig(tmp_path):
    async with running(tmp_path, quick("junction")) as rig:
        yield rig


async def plan_of(client):
    return (await client.get("/api/movement"))[1]["plan"]


async def step(client, name, **more):
    plan = await plan_of(client)
    return await client.post(f"/api/movement/{name}", id=plan and plan["id"], **more)


async def prepared(rig):
    client = await rig.client("colin")
    assert (await client.post("/api/movement", key=await client.key(), **WANTED))[1]["ok"]
    assert (await step(client, "protect"))[1]["ok"]
    return client, [n for n, each in enumerate((await plan_of(client))["precautions"]) if not each["tags"]]


async def test_no_step_can_be_left_out(rig):
    client, to_confirm = await prepared(rig)
    assert (await client.command("movement.authorise", confirmed=True))[0] == 403
    assert (await step(client, "confirm", item=0))[0] == 400  # the interlocking senses that one
    for item in to_confirm:
        status, reply = await step(client, "authorise")
        assert (status, reply["reason"][:12]) == (409, "still needed")
        assert (await step(client, "confirm", item=item))[1]["ok"]
    assert (await step(client, "check"))[0] == 403
    assert (await step(client, "discard"))[0] == 409
    assert (await client.post("/api/movement/authorise", id="of another plan"))[0] == 409
    assert (await step(await rig.client("vera"), "authorise"))[0] == 403
    assert not rig.value("movement.authorised")
    assert (await step(client, "authorise"))[1]["ok"]
    assert rig.value("movement.authorised")


async def test_a_plan_that_cannot_be_made_gives_its_cause(rig):
    client = await rig.client("colin")
    status, reply = await client.post(
        "/api/movement", key=await client.key(), **WANTED | {"limit": "CityOtu"}
    )
    assert status == 422
    assert "CityOut" in reply["reason"]


async def restarted(rig, runtime=False, site=None):
    await rig.panel.aclose()
    if runtime or site:
        await rig.restart_runtime(site)
    await rig.start_panel()
    await rig.healthy()
    return await rig.client("cora")


async def test_the_plan_and_its_signatures_outlive_the_panel_and_the_runtime(rig):
    colin, (first, *others) = await prepared(rig)
    assert (await step(colin, "confirm", item=first))[1]["ok"]
    before = await plan_of(colin)
    cora = await restarted(rig, runtime=True)
    assert await plan_of(cora) == before
    assert (await step(cora, "authorise"))[0] == 409
    for item in others:
        assert (await step(cora, "confirm", item=item))[1]["ok"]
    await until(lambda: rig.value("movement.points_set") and rig.value("movement.unopposed"))
    assert (await step(await rig.client("mona"), "check"))[1]["ok"]
    assert (await step(cora, "authorise"))[1]["ok"]
    before = await plan_of(cora)
    cora = await restarted(rig)
    assert before["briefing"] and await plan_of(cora) == before
    assert rig.value("P1.keyed_normal")
    assert (await step(cora, "abandon"))[1]["ok"]
    assert not rig.value("movement.protected") and not rig.value("P1.keyed_normal")
    assert await plan_of(await restarted(rig)) is None


@pytest.mark.parametrize("change", ["more protection", "protection put on again", "another site"])
async def test_a_plan_is_not_resumed_after(rig, change):
    async def give(*tags):
        assert (await ask(rig.state, {"type": "command", "tags": tags, "who": "root"}))["ok"]

    await prepared(rig)
    await rig.panel.aclose()
    if change == "more protection":
        await give("ParkIn.protect")
    if change == "protection put on again":
        await give("movement.abandon")
        await give(*protecting(plan_movement(rig.logic.site, Wanted(**WANTED), ())))
    cora = await restarted(rig, site=quick("junction", name="Rebuilt") if change == "another site" else None)
    assert rig.value("CityOut.protected") and await plan_of(cora) is None
    assert (await cora.post("/api/movement", key=await cora.key(), **WANTED))[0] == 409
    assert (await step(cora, "abandon"))[1]["ok"]
    assert not rig.value("movement.protected")


async def test_a_note_that_only_looks_like_a_plan_is_not_one(rig):
    colin = await rig.client("colin")
    text = 'Movement: planned: x {"movement": 1, "id": "a", "step": "plan", "wanted": 3}'
    assert (await colin.post("/api/note", text=text))[1]["ok"]
    assert await plan_of(await restarted(rig)) is None


async def test_a_refusal_names_the_route_that_is_in_the_way(rig):
    colin = await rig.client("colin")
    assert (await colin.command("S1-ParkOut.request"))[1]["ok"]
    await until(lambda: rig.value("S1.proceed"))
    assert (await colin.post("/api/movement", key=await colin.key(), **WANTED))[1]["ok"]
    for name in ("protect", "authorise"):
        _, reply = await step(colin, name)
        assert not reply["ok"] and "S1-ParkOut" in reply["reason"]
    assert any("S1-ParkOut" in each["text"] for each in (await plan_of(colin))["precautions"])
