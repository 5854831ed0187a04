import asyncio
import csv
import threading
from pathlib import Path

import pytest
from playwright.async_api import expect

from interlocking.panel import reporting
from tests.panel.browser import launched, serious_faults
from tests.panel.rig import until
from tests.report.witness import logic_named, record_run, report_of


async def test_reports_are_made_one_at_a_time_while_the_live_feed_goes_on(halt, monkeypatch):
    client, making, go_on, gather = await halt.client("vera"), [], threading.Event(), reporting.gather
    await until(lambda: halt.logged("start"))
    monkeypatch.setattr(
        reporting, "gather", lambda *given: (making.append(1), go_on.wait(60), gather(*given))[2]
    )
    asked = [asyncio.create_task(client.get("/api/report", since="8h")) for _ in range(4)]
    try:
        assert (await next(asyncio.as_completed(asked)))[0] == 503
        await until(lambda: making)
        assert await client.key()
        assert len(making) == 1
    finally:
        go_on.set()
    assert sorted(status for status, _ in await asyncio.gather(*asked)) == [200, 200, 200, 503]
    for wrong in ({"month": "0"}, {"since": "1h", "until": "2h"}, {"until": "<b>"}):
        status, page = await client.get("/api/report", **wrong)
        assert (status, "<b>" in page) == (400, False)


@pytest.fixture
def traffic(tmp_path_factory):
    record_run(folder := tmp_path_factory.mktemp("traffic"), logic_named("junction"), 300_000)
    return folder


async def test_a_viewer_opens_chooses_and_downloads_a_report(
    traffic, halt, program_path, axe_core, monkeypatch
):
    await until(lambda: halt.logged("start"))
    async with launched(program_path("chromium")) as browser:
        panel = await browser.page(halt.address, "vera")
        async with panel.expect_popup() as opening:
            await panel.get_by_role("link", name="Report").click()
        page, refused = await opening.value, []
        page.on(
            "console", lambda message: "Content Security" in message.text and refused.append(message.text)
        )
        await expect(page.get_by_role("row", name="S1-B")).to_be_visible()

        await page.get_by_label("From").fill("yesterday")
        await page.get_by_role("button", name="Show").click()
        await expect(page.get_by_role("alert")).to_contain_text("'yesterday' is not a time")
        await page.get_by_role("link", name="Last 24 hours").click()
        async with page.expect_download() as saving:
            await page.get_by_role("link", name="Download CSV").click()
        text = await asyncio.to_thread(Path(await (await saving.value).path()).read_text)
        assert ("route", "S1-B") in [(row["table"], row["name"]) for row in csv.DictReader(text.splitlines())]

        monkeypatch.setattr(reporting, "gather", lambda *_: report_of(traffic))
        await page.get_by_role("link", name="This month").click()
        await expect(page.get_by_role("img", name="Trams per minute")).to_be_visible()
        await expect(page.locator(".bar").first).to_have_css("fill", "rgb(20, 87, 158)")
        assert refused == []
        assert await serious_faults(page, axe_core) == []
