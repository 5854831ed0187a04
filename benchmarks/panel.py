"""How soon a change in the field is on the panel's page, and how soon the page gives up a lost state.

The shipped junction's runtime and panel are processes of their own, on the shipped map. This process holds the
emulated devices and drives Chromium. An axle counter, read over OPC UA, is switched at random moments. The time
runs until the first frame after the diagram has changed. Then the runtime and the panel each get SIGSTOP, the loss
that is hardest to notice, and the time runs until the page says that its state is not current.

Targets: 250 ms and 2 s, at the worst. Usage: python -m benchmarks.panel
"""

import asyncio
import shutil
import signal
import sys
import time
from contextlib import AsyncExitStack
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from playwright.async_api import async_playwright

from benchmarks.soak import Child
from interlocking import shipped
from interlocking.emulator.devices import Bench, Devices
from interlocking.maps.iomap import load_map

CHANGES = 60
WHEN = """([selector, wanted]) => { window.seen = new Promise(resolve => {
    const observer = new MutationObserver(() => {
      if (Boolean(document.querySelector(selector)) !== wanted) return;
      observer.disconnect();
      requestAnimationFrame(() => resolve(Date.now()));
    });
    observer.observe(document.body, { attributes: true, subtree: true });
  }) }"""
OCCUPIED = '[data-subject="ParkOut"] :is(.on .occupied, .occupied.on)'


async def taken_ms(page, selector, wanted, cause):
    await page.evaluate(WHEN, [selector, wanted])
    caused_ms = time.time() * 1000
    cause()
    return await asyncio.wait_for(page.evaluate("window.seen"), 10) - caused_ms


async def measure(folder):
    io_map, state, random = load_map(shipped.map_path("junction")), folder / "state", Random(1)
    plant = Bench({tag: tag.endswith((".clear", ".stop_lit")) for tag in io_map.inputs})
    async with AsyncExitStack() as stack:
        devices = await stack.enter_async_context(Devices(io_map, plant, free_ports=True))
        (folder / "io.yaml").write_text(devices.map_text())
        common = ("--state", state, "--for", "5min")
        runtime = Child(folder, "run", shipped.site_path("junction"), "--io", folder / "io.yaml", *common)
        panel = Child(folder, "panel", "--port", 0, "--one-time-login", *common)
        for child in (runtime, panel):
            stack.callback(child.end, kill=True)
        while not (links := [word for word in panel.log.read_text().split() if "#once=" in word]):
            panel.size()
            await asyncio.sleep(0.1)
        playwright = await stack.enter_async_context(async_playwright())
        page = await (await playwright.chromium.launch(executable_path=shutil.which("chromium"))).new_page()
        await page.goto(links[0])
        await page.wait_for_selector("[data-showing=live]")
        await asyncio.sleep(3)
        shown_ms, lost_ms = [], {}
        for number in range(CHANGES):
            await asyncio.sleep(random.uniform(0.1, 0.3))
            clear = number % 2 == 1
            switch = lambda clear=clear: plant.__setitem__("ParkOut.clear", clear)  # noqa: E731
            shown_ms.append(await taken_ms(page, OCCUPIED, not clear, switch))
        for name, child in (("runtime", runtime), ("panel's server", panel)):
            await page.wait_for_selector("[data-showing=live]")
            pause = lambda child=child: child.process.send_signal(signal.SIGSTOP)  # noqa: E731
            lost_ms[name] = await taken_ms(page, "[data-showing=nothing]", True, pause)
            child.process.send_signal(signal.SIGCONT)
    print(
        f"A change is on the page in {median(shown_ms):.0f} ms at the median, {max(shown_ms):.0f} ms at the worst."
    )
    for name, time_ms in lost_ms.items():
        print(f"The loss of the {name} shows in {time_ms:.0f} ms.")
    return int(max(shown_ms) > 250 or max(lost_ms.values()) > 2000)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        sys.exit(asyncio.run(measure(Path(name))))
