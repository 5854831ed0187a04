"""Alarms in a real browser, against a real runtime."""

import asyncio

import pytest
from playwright.async_api import expect

from interlocking.emulator.model.traffic import Traffic
from interlocking.ladder.operation import Alarm
from interlocking.runtime.health import Health
from interlocking.runtime.own_alarms import WITHOUT_EQUIPMENT
from tests.panel import rig as rigs
from tests.panel.browser import key_press, keys, launched, serious_faults, showing, tab_to
from tests.panel.rig import quick, running, until

# Counts the pulses in each loop that the page plays, from its samples.
LISTEN = """() => {
  const { start, stop } = AudioBufferSourceNode.prototype;
  AudioBufferSourceNode.prototype.start = function (...when) {
    let pulses = 0, quiet = Infinity;
    for (const sample of this.buffer.getChannelData(0)) {
      if (sample && quiet > 500) pulses++;
      quiet = sample ? 0 : quiet + 1;
    }
    document.body.dataset.pulses = this.context.state === "running" && this.loop ? pulses : "unheard";
    start.apply(this, when);
  };
  AudioBufferSourceNode.prototype.stop = function () {
    document.body.dataset.pulses = 0;
    stop.apply(this);
  };
}"""
HOSTILE = "<b>cable</b> cut"
RACK = "rack3"


@pytest.fixture
async def browser(program_path):
    async with launched(program_path("chromium")) as browser:
        yield browser


@pytest.fixture(autouse=True)
def _unhurried(monkeypatch):
    """A loaded machine would add an alarm of its own."""
    monkeypatch.setattr(Health, "overran", lambda _: None)


def rows(page):
    return page.locator("#alarms > .alarm")


async def heard(page, pulses):
    await expect(page.locator("body")).to_have_attribute("data-pulses", str(pulses))


def stand(rig, name, priority):
    rig.cycle.alarms.set(Alarm(name, "S1", f"{name} stands", "See to it.", priority), True)


async def metrics(rig):
    return (await (await rig.client()).get("/metrics"))[1]


async def test_a_dead_rack_on_the_grand_union_is_one_alarm(browser, tmp_path, monkeypatch, axe_core, cli):
    def parse_map(text, parse=rigs.parse_map):
        before, rack, after = text.partition(f"  {RACK}:")
        return parse(before + rack + after.replace("stale_after: 30s", "stale_after: 2s", 1))

    monkeypatch.setattr(rigs, "parse_map", parse_map)
    async with running(tmp_path, quick("grand-union", cycle="50ms", timezone="Asia/Kolkata")) as rig:
        page = await browser.page(rig.address, "colin")
        rig.world.fit(Traffic(rig.world, 10_000, rig.world.now_ms))
        inputs = rig.devices.io_map.devices[RACK].inputs
        sections = [
            name
            for name in rig.world.track.sections
            if f"{name}.clear" in inputs and name in rig.logic.table.over_section
        ]

        def tram_is_over_it():
            """A tram that could not stop at a signal which fell would rightly be a second alarm."""
            there = any(rig.value(f"{name}.occupied") and rig.value(f"{name}.locked") for name in sections)
            return there and not any(rig.value(f"{signal}.proceed") for signal in rig.world.track.stopping)

        await until(tram_is_over_it)
        pace_ms, rig.pace_ms = (
            rig.pace_ms,
            0,
        )  # so that the tram is still there when the rack's inputs go stale
        rig.order(f"{RACK} silence")
        await expect(rows(page)).to_contain_text(f"{RACK} down")
        rig.pace_ms, gone_ms = pace_ms, rig.world.now_ms + 30_000
        await expect(page.locator("#alarms .disclose")).to_be_visible()
        await expect(rows(page)).to_have_count(1)
        await expect(page.locator("#alarm-count")).to_have_text("1 new")
        assert 'to_act_on{priority="medium",state="standing"} 1.0' in await metrics(rig)
        await tab_to(page, page.locator("#alarms .disclose"))
        await keys(page, "Enter")
        await expect(page.locator(".folded .alarm").first).to_be_visible()
        assert await serious_faults(page, axe_core) == []

        status = (await asyncio.to_thread(cli, "status", "--state", rig.state)).stdout
        first, *others = status.partition("\nalarms")[2].splitlines()
        assert f"{RACK} down" in first and "medium" in first and "+05:30" in first and " so: " in others[0]

        await key_press(page, "Acknowledge all")
        await expect(page.locator("#alarm-count")).to_be_empty()
        await until(lambda: rig.world.now_ms > gone_ms)
        rig.order(f"{RACK} mend")
        await until(lambda: any(rig.value(f"{name}.lost") for name in sections))
        await rig.panel.aclose()
        await rig.start_panel()
        page = await browser.page(rig.address, "colin")
        await expect(page.locator("#alarms .disclose")).to_be_visible()
        await expect(rows(page)).to_have_count(1)
        # It opens by itself once the rack's alarm has cleared, which may wait for a watchdog to run out.
        await page.evaluate("document.querySelector('.disclose[aria-expanded=false]')?.click()")
        await expect(page.locator(".folded")).to_contain_text("has lost a tram")


async def test_the_sound_follows_priority_and_shelving_expires(browser, halt, monkeypatch, axe_core):
    page = await browser.page(halt.address, "colin")
    await page.evaluate(LISTEN)
    await keys(page, "Shift")
    await expect(page.locator("#alarm-muted")).to_be_empty()
    for name, priority, pulses in (("one", "low", 1), ("two", "high", 5), ("three", "medium", 5)):
        stand(halt, name, priority)
        await expect(page.locator("#alarms")).to_contain_text(name)
        await heard(page, pulses)
    await expect(page.locator("#alarms .priority")).to_have_text(["▲ High", "◆ Medium", "● Low"])
    await key_press(page, "Acknowledge")
    await heard(page, 3)
    await key_press(page, "Silence")
    await heard(page, 0)
    halt.cycle.alarms.stand_until_acknowledged(WITHOUT_EQUIPMENT.of(), pytest.fail)
    await heard(page, 3)
    await key_press(page, "Acknowledge all")
    await expect(page.locator(".alarm.new")).to_have_count(1)
    await expect(page.locator(".alarm.new")).to_have_attribute("data-name", WITHOUT_EQUIPMENT.name)
    await key_press(page, "Silence")

    await key_press(page, "Shelve…")
    await page.keyboard.type(HOSTILE)
    assert await serious_faults(page, axe_core) == []
    await keys(page, "Enter")
    await expect(page.locator("#shelf")).to_contain_text(HOSTILE)
    await expect(page.locator("#alarms")).not_to_contain_text("three")
    assert 'interlocking_alarms{state="shelved"} 1.0' in await metrics(halt)
    assert await serious_faults(page, axe_core) == []
    await heard(page, 0)

    watch = halt.cycle.alarms.watch
    monkeypatch.setattr(halt.cycle.alarms, "watch", lambda now_ms, blind: watch(now_ms + 15 * 60_000, blind))
    await expect(page.locator(".alarm.new[data-name=three]")).to_be_visible()
    await heard(page, 3)
    await until(lambda: any(e.text.startswith("unshelved, as its time") for e in halt.logged("alarm")))

    await halt.runtime.aclose()
    await showing(page, "nothing")
    await heard(page, 4)
    await key_press(page, "Silence")
    await heard(page, 0)


async def test_the_page_says_when_the_browser_allows_no_sound(browser, halt):
    page = await browser.page(halt.address, "vera")
    # A driven browser counts every look at the page as a use of it.
    await page.add_init_script(
        "AudioContext = class extends AudioContext { constructor() { super(); this.suspend(); } }"
    )
    await page.reload()
    await expect(page.locator("#alarm-muted")).to_contain_text("Sound is off")
    await keys(page, "Tab")
    await expect(page.locator("#alarm-muted")).to_be_empty()
