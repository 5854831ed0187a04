"""The page in the system's Chromium."""

from contextlib import asynccontextmanager

from playwright.async_api import async_playwright, expect

from tests.panel.rig import PASSWORD, PATIENCE_S

expect.set_options(timeout=PATIENCE_S * 1000)

SMALLEST = {"width": 1280, "height": 720}


class Browser:
    def __init__(self, chromium):
        self._chromium = chromium
        self.errors, self.requested = [], []

    async def page(self, address, name=None):
        """In a context of its own, so with its own login. Its time zone is that of no site."""
        page = await self._chromium.new_page(viewport=SMALLEST, timezone_id="America/St_Johns")
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("pageerror", self.errors.append)
        page.on("request", lambda request: self.requested.append(request.url))
        await page.goto(address)
        if name:
            await log_in(page, name, PASSWORD)
            await showing(page, "live")
        return page


@asynccontextmanager
async def launched(path):
    async with async_playwright() as playwright:
        chromium = await playwright.chromium.launch(executable_path=path)
        try:
            yield (browser := Browser(chromium))
        finally:
            await chromium.close()
    assert browser.errors == []


async def log_in(page, name, password):
    await page.get_by_label("Name").fill(name)
    await page.get_by_label("Password").fill(password)
    await page.get_by_role("button", name="Log in").click()


async def showing(page, what):
    await expect(page.locator("body")).to_have_attribute("data-showing", what)


def item(page, subject):
    return page.locator(f'#diagram [data-subject="{subject}"]')


async def choose(page, subject):
    await page.get_by_label("Choose equipment").select_option(subject)


async def press(page, label, confirm=False):
    await page.get_by_role("button", name=label, exact=True).first.click()
    if confirm:
        await page.locator("dialog").get_by_role("button", name="Confirm").click()


async def answered(page, text):
    await expect(page.locator("#answer")).to_contain_text(text)


async def tab_to(page, target):
    """Fails if Tab does not lead there, or if the focus cannot be seen."""
    await expect(target).to_be_enabled()
    handle = await target.element_handle()
    follows = "part => Boolean(document.activeElement.compareDocumentPosition(part) & 4)"
    key = "Tab" if await handle.evaluate(follows) else "Shift+Tab"
    for _ in range(60):
        if await target.evaluate("part => part.matches(':focus-visible')"):
            return
        await page.keyboard.press(key)
    raise AssertionError(f"{key} does not lead to {target}")


async def key_press(page, label, confirm=False):
    """As `press`, by the keyboard alone."""
    await tab_to(page, page.get_by_role("button", name=label, exact=True).first)
    await page.keyboard.press("Enter")
    if confirm:
        await tab_to(page, page.locator("dialog").get_by_role("button", name="Confirm"))
        await page.keyboard.press("Enter")


async def keys(page, *names):
    for name in names:
        await page.keyboard.press(name)


async def serious_faults(page, axe_core, within="html"):
    if not await page.evaluate("'axe' in window"):
        await page.evaluate(axe_core)
    run = "async within => (await axe.run(within, {resultTypes: ['violations']})).violations"
    found = await page.evaluate(run, within)
    return [
        (fault["id"], node["html"])
        for fault in found
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]
