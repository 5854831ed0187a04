"""Takes the manual's pictures of the panel, in Chromium against a running junction: `python -m docs.screenshots`."""

import asyncio
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.async_api import Page, expect

from tests.panel.browser import answered, choose, launched, press
from tests.panel.rig import Rig, quick, running, until

IMAGES = Path(__file__).parent / "images"


async def _at_work(page: Page, rig: Rig) -> None:
    """One tram has its route, a second waits for it, and there is an alarm."""
    await choose(page, "S1")
    await page.locator("#routes .row", has_text="S1-ParkOut").get_by_role("button", name="Set route").click()
    await until(lambda: rig.value("S1.proceed"))
    rig.order("tram HarbourIn.a")
    await expect(page.locator("#calls")).to_contain_text("9 s")
    rig.order("P2 undetected")
    await page.locator("#calls").get_by_role("button").click()
    await expect(page.locator(".alarm").first).to_be_visible()
    await expect(page.locator("#why")).to_contain_text("not detected")
    await page.screenshot(path=IMAGES / "panel.png")
    await press(page, "Legend")
    await expect(page.locator("#legend li").first).to_be_visible()
    await page.locator("#legend").screenshot(path=IMAGES / "panel-legend.png")


async def _moving(page: Page, _rig: Rig) -> None:
    await page.get_by_role("tab", name="Wrong direction").click()
    for name, value in (("start", "ParkOut"), ("limit", "CityOut"), ("reason", "wrong_route")):
        await page.locator(f"#movement-form [name={name}]").select_option(value)
    await press(page, "Find the path")
    await press(page, "Protect and key points")
    await answered(page, "Protect and key points — taken")
    await expect(page.locator(".precaution .bad")).to_have_count(0)
    await page.screenshot(path=IMAGES / "panel-movement.png")


async def main() -> None:
    site = quick("junction", cycle="100ms", timezone="Australia/Sydney")
    async with launched(shutil.which("chromium")) as browser:
        for scene in (_at_work, _moving):
            with TemporaryDirectory() as folder:
                async with running(Path(folder), site) as rig:
                    rig.pace_ms = 1000
                    page = await browser.page(rig.address, "colin")
                    await scene(page, rig)
                    await page.close()


if __name__ == "__main__":
    asyncio.run(main())
