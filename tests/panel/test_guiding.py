"""The server holds the wrong-direction procedure to its order, whatever a page sends."""

import pytest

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


async def test_the_protection_outlives_the_panel_and_the_runtime(rig):
    await prepared(rig)
    await rig.panel.aclose()
    await rig.runtime.aclose()
    await rig.start_runtime()
    await rig.start_panel()
    await rig.healthy()
    client = await rig.client("cora")
    assert rig.value("CityOut.protected")
    assert (await client.post("/api/movement", key=await client.key(), **WANTED))[0] == 409
    assert (await step(client, "abandon"))[1]["ok"]
    await until(lambda: not rig.value("movement.protected"))
