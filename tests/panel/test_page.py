"""A controller's day, in a real browser against a real runtime."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.async_api import expect

from interlocking.emulator.model.tram import Tram
from interlocking.recorder.playback import span
from interlocking.site.track import End
from tests.panel.browser import (
    answered,
    choose,
    item,
    key_press,
    keys,
    launched,
    log_in,
    press,
    serious_faults,
    showing,
    tab_to,
)
from tests.panel.rig import PASSWORD, quick, running, until

HOSTILE = '<img src=x onerror="window.broken=1">'
UNREACHED_BY_ARROWS = """() => {
    const reached = new Set([document.activeElement]);
    for (const from of reached) for (const way of ["Left", "Right", "Up", "Down"]) {
        from.dispatchEvent(new KeyboardEvent("keydown", { key: `Arrow${way}`, bubbles: true }));
        reached.add(document.activeElement);
    }
    const all = [...document.querySelectorAll("#diagram .item")];
    return all.filter(item => !reached.has(item)).map(item => item.ariaLabel);
}"""
ZONE = "Australia/Sydney"


def local(utc_ms):
    """As the page has it."""
    moment = datetime.fromtimestamp(utc_ms // 1000, ZoneInfo(ZONE))
    twice = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return moment.isoformat(" ")[: None if twice else 19]


@pytest.fixture
async def browser(program_path):
    async with launched(program_path("chromium")) as browser:
        yield browser


@pytest.fixture
async def junction(tmp_path):
    async with running(tmp_path, quick("junction", name=HOSTILE, timezone=ZONE)) as rig:
        yield rig


async def test_a_controller_logs_in_sets_a_route_and_watches_a_tram_through(browser, junction):
    page = await browser.page(junction.address)
    await log_in(page, "colin", "not the password")
    await expect(page.locator("#login-answer")).not_to_be_empty()
    await log_in(page, "colin", PASSWORD)
    await showing(page, "live")
    await expect(page.locator("#site-name")).to_have_text(HOSTILE)

    await item(page, "S1").locator(".touch").first.click()
    await item(page, "ParkOut.b").click()
    await answered(page, "S1-ParkOut: Set route — taken")
    await expect(item(page, "X").locator(".on .locked, .locked.on").first).to_be_attached()
    await expect(item(page, "S1").locator(".on .yellow, .yellow.on").first).to_be_attached()

    await choose(page, "P1")
    await press(page, "Key normal")
    await answered(page, "refused")
    await answered(page, "S1-ParkOut")

    await choose(page, "S1")
    await page.get_by_role("tab", name="Ladder").click()
    await expect(page.locator('figure[data-coil="S1.right"] .powered[data-tag="S1.right"]')).to_be_attached()

    tram = Tram("A", junction.world.site.vehicle_length_m)
    tram.codes = ()
    junction.world.enter(tram, End("CityOut", "a"))
    await expect(item(page, "ParkOut").locator(".on .occupied, .occupied.on").first).to_be_attached()
    await expect(item(page, "ParkOut").locator(".on > .cased").first).to_be_attached()
    await expect(page.locator("#why")).to_contain_text("S1 at stop")
    await until(lambda: junction.world.through)
    await expect(item(page, "X").locator(".on .locked, .locked.on")).to_have_count(0)
    assert not junction.world.accidents
    await until(
        lambda: ("S1-ParkOut.request", "colin") in [(e.tag, e.who) for e in junction.logged("command")]
    )
    assert await page.evaluate("window.broken") is None
    assert [url for url in browser.requested if not url.startswith(junction.address)] == []


async def test_a_late_answer_hides_no_refusal(browser, junction):
    page, held = await browser.page(junction.address, "colin"), []

    async def hold(route):
        held.append((route, await route.fetch()))

    await page.route("**/api/command", hold, times=1)
    await choose(page, "S1")
    await press(page, "Block")
    await until(lambda: held)
    await press(page, "Set route")
    await answered(page, "Set route — refused")
    route, response = held[0]
    await route.fulfill(response=response)
    await answered(page, "Block — taken")
    await answered(page, "Set route — refused")
    await expect(page.locator("#answer")).to_have_class("bad")

    await press(page, "Unblock…", confirm=True)
    await expect(page.locator("#question")).to_contain_text("Ask whoever placed it")
    await answered(page, "Unblock — taken")
    await expect(page.locator("#answer")).to_have_class("good")


async def test_an_alarm_is_acknowledged_and_played_back(browser, junction):
    page = await browser.page(junction.address, "colin")
    await choose(page, "S1")
    await press(page, "Block")
    await expect(page.locator("#restrictions")).to_contain_text("S1 blocked")
    await press(page, "Unblock…", confirm=True)
    await expect(page.locator("#restrictions")).to_be_empty()

    junction.order("P1 undetected")
    await expect(item(page, "P1").locator(".on .unknown, .unknown.on").first).to_be_attached()
    junction.order("X occupied")
    await until(lambda: junction.value("X.occupied"))
    junction.order("X mend")
    await expect(page.locator(".alarm.new").first).to_be_visible()
    await press(page, "Acknowledge")
    await expect(page.locator("#alarms")).to_contain_text("✓ colin")

    await page.get_by_role("tab", name="Record").click()
    await page.locator("#events tr", has_text="Unblock").get_by_role("button").first.click()
    await showing(page, "record")
    await expect(item(page, "P1").locator(".on .unknown, .unknown.on")).to_have_count(0)
    await expect(page.get_by_role("button", name="Block", exact=True)).to_be_disabled()
    await press(page, "Play")
    await expect(item(page, "P1").locator(".on .unknown, .unknown.on").first).to_be_attached()
    await press(page, "Back to live")
    await showing(page, "live")

    await junction.restart_runtime(quick("junction", name="Rebuilt"))
    await expect(page.locator("#site-name")).to_have_text("Rebuilt")
    await page.locator("#events tr", has_text="Unblock").get_by_role("button").first.click()
    await expect(page.locator("#site-name")).to_have_text(HOSTILE)
    await press(page, "Put all signals to stop")
    await showing(page, "live")
    await expect(page.locator("#site-facts")).to_contain_text("All signals are held at stop")
    assert junction.value("site.stopped")


async def test_a_call_shows_its_destination_and_its_wait_in_the_sites_time(browser, junction):
    page = await browser.page(junction.address, "colin")
    await press(page, "Put all signals to stop")
    await answered(page, "taken")
    code = junction.logic.table.routes["S1-ParkOut"].code
    junction.order(f"tram CityOut.a {code}")
    call = page.locator("#calls li")
    await expect(call).to_have_text(re.compile(r"^S1 to ParkOut[1-9]\d* s$"))
    await until(lambda: any(e.tag == "S1.called" for e in junction.logged("coil")))
    called_ms = next(entry.utc_ms for entry in junction.logged("coil") if entry.tag == "S1.called")

    await junction.panel.aclose()
    await junction.start_panel()
    page = await browser.page(junction.address, "vera")
    call = page.locator("#calls li")
    await expect(call).to_have_text(re.compile(r"^S1 to ParkOut[1-9]"))
    now_ms, clock, wait = await page.evaluate("""async () => {
        const { live } = await import("/static/scene.js");
        return [live.utcMs, ...["#clock", "#calls time"].map(part => document.querySelector(part).textContent)];
    }""")
    assert (clock, wait) == (f"{local(now_ms)} {ZONE}", f"{(now_ms - called_ms) // 1000} s")

    await page.get_by_role("tab", name="Record").click()
    typed = page.get_by_label("Time to show")
    await until(lambda: span(junction.state)[1] > called_ms + 2000)
    await typed.fill(local(called_ms + 1999))
    await typed.press("Enter")
    await showing(page, "record")
    await expect(page.locator("#clock")).to_contain_text(local(called_ms + 1999))
    await expect(call).to_have_text("S1 to ParkOut1 s")

    # The clocks there go back at 03:00 on 5 April 2026, and forward at 02:00 on 4 October.
    for text, refusal in (("2026-04-05 02:30", "comes twice"), ("2026-10-04 02:30", "clocks go forward")):
        await typed.fill(text)
        await typed.press("Enter")
        await answered(page, refusal)
    changes = ("2026-04-04T16:00Z", "2026-10-03T16:00Z")
    steps = (-3_600_001, -3_600_000, -1, 0, 3_599_999, 3_600_000)
    times = [int(datetime.fromisoformat(at).timestamp()) * 1000 + step for at in changes for step in steps]
    shown = await page.evaluate("async all => all.map((await import('/static/dom.js')).dateAndTime)", times)
    assert shown == list(map(local, times))
    assert shown[2:4] == ["2026-04-05 02:59:59+11:00", "2026-04-05 02:00:00+10:00"]


async def test_all_can_be_worked_by_keyboard(browser, junction):
    page, focused = await browser.page(junction.address), ":focus-visible"
    await expect(page.get_by_label("Name")).to_be_focused()
    await keys(page, *"colin", "Tab", *PASSWORD, "Enter")
    await showing(page, "live")
    await tab_to(page, item(page, "S1"))
    await keys(page, "Enter", "ArrowLeft")
    await expect(item(page, "ParkOut.b")).to_be_focused()
    await keys(page, "Enter")
    await answered(page, "S1-ParkOut: Set route — taken")

    diagram = page.locator("#diagram > svg")
    views = [await diagram.get_attribute("viewBox")]
    for key in ("+", "Shift+ArrowLeft", "0"):
        await keys(page, key)
        views.append(await diagram.get_attribute("viewBox"))
    assert len(set(views)) == 3 and views[0] == views[-1]
    assert await page.evaluate(UNREACHED_BY_ARROWS) == []

    await key_press(page, "Cancel route")
    await until(lambda: junction.value("P1.movable"))
    await key_press(page, "Block")
    await expect(page.get_by_role("button", name="Unblock…")).to_be_visible()
    await expect(page.locator(f"#commands{focused}")).to_be_visible()  # and not on another command
    await tab_to(page, page.get_by_label("Choose equipment"))
    await keys(page, "Space", *"P1", "Enter")
    await key_press(page, "Key normal")
    await until(lambda: junction.value("P1.keyed_normal"))
    await expect(page.locator("#facts")).to_contain_text("Points P1 keyed normal")
    await expect(page.locator(f"#inspector {focused}")).to_be_visible()

    await tab_to(page, page.get_by_role("tab", name="Health"))
    await keys(page, "ArrowRight", "ArrowRight")
    await tab_to(page, page.get_by_label("Time to show"))
    await keys(page, *"2s")
    await expect(page.get_by_label("Time to show")).to_have_value("2s")
    await key_press(page, "Show")
    await showing(page, "record")
    await key_press(page, "Next change")
    await key_press(page, "Back to live")
    await showing(page, "live")
    await expect(page.locator(focused)).to_be_visible()


async def test_the_page_is_accessible_and_its_legend_is_whole(browser, tmp_path, axe_core):
    async with running(tmp_path, quick("street-junction")) as rig:
        page = await browser.page(rig.address)
        await expect(page.get_by_label("Name")).to_be_visible()
        assert await serious_faults(page, axe_core) == []
        await log_in(page, "mona", PASSWORD)
        await showing(page, "live")
        rig.order("tram CityOut.a")
        await choose(page, "S1")
        await press(page, "Block")
        await expect(page.locator("#calls li").first).to_be_visible()
        filled = {"Health": "td", "Ladder": "figure", "Record": "td", "Wrong direction": "select"}
        for name, part in filled.items():
            await page.get_by_role("tab", name=name).click()
            await expect(page.get_by_role("tabpanel", name=name).locator(part).first).to_be_visible()
            assert await serious_faults(page, axe_core, "html" if name == "Health" else "#tabs") == []
        await press(page, "Unblock…")
        assert await serious_faults(page, axe_core, "dialog[open]") == []
        await press(page, "Back")

        await press(page, "Legend")
        meanings = "parts => [...new Set(parts.map(part => part.dataset.means))].sort()"
        drawn = await page.locator("#diagram [data-means]").evaluate_all(meanings)
        await expect(page.locator("#legend li")).to_have_count(len(drawn))
        assert await page.locator("#legend [data-means]").evaluate_all(meanings) == drawn
        whole = "all => all.scrollHeight <= all.clientHeight && all.scrollWidth <= all.clientWidth"
        assert await page.locator("#legend").evaluate(whole)
        await expect(page.locator("#legend")).to_be_in_viewport(ratio=0.99)
        mark = page.locator("#legend li", has_text="points beyond are not detected")
        await expect(mark.locator(".head.foreign, .unknown")).to_have_count(2)
        assert await serious_faults(page, axe_core, "#legend") == []


async def test_a_viewer_cannot_command(browser, junction):
    page = await browser.page(junction.address, "vera")
    await item(page, "S1").locator(".touch").first.click()
    await item(page, "ParkOut.b").click()
    for label in ("Set route", "Block", "Put all signals to stop"):
        await expect(page.get_by_role("button", name=label, exact=True).first).to_be_disabled()
    status = await page.evaluate("""async () => {
        const { post } = await import("/static/api.js"), { scene } = await import("/static/scene.js");
        return (await post("/api/command", { key: scene.picture.key, tag: "S1-ParkOut.request" })).status;
    }""")
    assert status == 403
    assert not junction.value("S1-ParkOut.set")


async def test_no_state_is_shown_without_the_runtime_or_the_server(browser, junction):
    page = await browser.page(junction.address, "colin")
    shown = "parts => parts.filter(part => getComputedStyle(part).display !== 'none').length"
    states = page.locator("#diagram [data-when]")
    assert await states.evaluate_all(shown) > 0
    await junction.runtime.aclose()
    await showing(page, "nothing")
    await expect(page.locator("#banner")).to_be_visible()
    assert await states.evaluate_all(shown) == 0
    await expect(page.get_by_role("button", name="Put all signals to stop")).to_be_disabled()

    await junction.start_runtime()
    await showing(page, "live")
    await junction.panel.aclose()
    await expect(page.locator("#banner")).to_contain_text("server cannot be reached")
    assert await states.evaluate_all(shown) == 0


async def test_the_whole_wrong_direction_procedure_and_a_change_of_mode(browser, tmp_path):
    async with running(tmp_path, quick("terminus")) as rig:
        tram = Tram("A", rig.world.site.vehicle_length_m)
        tram.codes, tram.held = (), True
        rig.world.stand(tram, rig.world.track.signal_ends["S2"], 3)
        await until(lambda: rig.value("Platform1.occupied"))
        page, second = [await browser.page(rig.address, name) for name in ("colin", "cora")]
        await press(page, "Mode: Fixed")
        await press(page, "Either")
        await expect(page.get_by_role("button", name="Mode: Either")).to_be_visible()
        assert rig.value("mode.Either")
        for each in (page, second):
            await tab_to(each, each.get_by_role("tab", name="Health"))
            await keys(each, "End")
        await tab_to(page, page.get_by_label("The tram stands on"))
        await keys(page, *"Platform1", "Tab", *"In", "Tab", *"leaving")
        await key_press(page, "Find the path")
        await expect(page.locator("#plan path").first).not_to_have_attribute("d", "")
        await expect(page.get_by_role("button", name="Authorise…")).to_be_disabled()

        await key_press(page, "Protect and key points")
        await until(lambda: rig.value("P1.keyed_normal") and rig.value("In.protected"))
        confirm = page.locator(".precaution").get_by_role("button", name="Confirm", exact=True)
        await expect(confirm.first).to_be_enabled()
        for left in reversed(range(await confirm.count())):
            await expect(page.get_by_role("button", name="Authorise…")).to_be_disabled()
            await key_press(page, "Confirm")
            await expect(confirm).to_have_count(left)
        await press(second, "Checked as second person")
        await expect(page.locator("#movement")).to_contain_text("Checked by cora")
        await key_press(page, "Authorise…", confirm=True)
        await expect(page.locator("#movement ol")).to_contain_text("P1")
        await page.evaluate("window.print = () => {}")
        await press(page, "Print briefing")
        await expect(page.locator("#briefing")).to_contain_text("Authorised by colin. Checked by cora.")
        await expect(page.locator("#briefing")).to_contain_text(", UTC.")
        await key_press(page, "Driver has repeated it back")

        await choose(page, "S1")
        await press(page, "Set route")
        await answered(page, "refused")
        await press(page, "Complete…", confirm=True)
        await answered(page, "Complete — refused")
        tram.may_pass.add("S2")
        rig.world.go(tram)
        rig.world.stir()
        await expect(page.locator("#movement")).to_contain_text("has been seen through")
        await key_press(page, "Complete…", confirm=True)
        await expect(page.locator("#movement-form")).to_be_visible()
        await until(lambda: not rig.value("P1.keyed_normal") and not rig.value("In.protected"))
        assert not rig.world.accidents

        def recorded():
            return [(entry.who, f"{entry.tag} {entry.text}") for entry in rig.logged("note", "command")]

        steps = [
            "planned",
            "In.protect",
            "confirmed",
            "movement.authorise",
            "briefing",
            "repeated",
            "movement.complete",
        ]
        await until(lambda: any("P1.key_centre" in text for _, text in recorded()))
        assert [s for s in steps if not any(who == "colin" and s in text for who, text in recorded())] == []
        assert any(who == "cora" and "second person" in text for who, text in recorded())
