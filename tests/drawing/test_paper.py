"""The drawing as a file, and the command that writes and serves it."""

import subprocess
import sys
from itertools import combinations
from xml.etree.ElementTree import fromstring

import pytest
from playwright.async_api import expect

from interlocking import shipped
from interlocking.drawing.layout.geometry import Box
from interlocking.drawing.paper import drawing_svg
from interlocking.principles.assemble import build_logic, load_logic
from interlocking.site.checks import design_findings
from interlocking.site.site import parse_site
from tests.panel.browser import launched

SITE = """\
format: 1
name: <script>alert(1)</script>
track:
  Süd: {length: 100m}
  B: {length: 40m, section: Far}
  C: {length: 60m, section: Far}
links: [[Süd.b, B.a], [B.b, C.a]]
signals:
  S 1: {at: Süd.b, sighting: 5m}
diagram: {B: {label: "=1+1"}, C: {label: "</text><script>&amp;"}}
"""


def paper(logic):
    parts = logic.site, logic.table, logic.program
    return drawing_svg(*parts, design_findings(*parts))


def of_class(root, name):
    return [element for element in root.iter() if name in element.get("class", "").split()]


def points(element):
    return [complex(*map(float, pair.split(","))) for pair in element.get("d")[1:].split()]


@pytest.fixture(scope="module")
def sheet():
    return fromstring(paper(build_logic(parse_site(SITE))))


def test_names_stay_text(sheet):
    texts = {element.text for element in sheet.iter("{http://www.w3.org/2000/svg}text")}
    assert {"<script>alert(1)</script>", "=1+1", "Süd", "</text><script>&amp;"} <= texts
    assert not [element for element in sheet.iter() if "script" in element.tag or element.get("data-when")]


def test_traffic_ways_and_joints_are_shown(sheet):
    ways = sorted(of_class(sheet, "way"), key=lambda word: float(word.get("x")))
    assert [word.text for word in ways] == ["in", "out"]
    arrows = [points(arrow) for arrow in of_class(sheet, "traffic")]
    assert len(arrows) == 3 and all(tip.real > back.real for back, tip, _ in arrows)
    assert len(of_class(sheet, "joint")) == 1  # B and C share a section


def test_a_finding_is_ringed_at_its_place_and_listed(sheet):
    ring, (joint,) = of_class(sheet, "found")[0], of_class(sheet, "joint")
    assert complex(float(ring.get("cx")), float(ring.get("cy"))) == pytest.approx(
        sum(points(joint)) / 2, abs=0.2
    )
    assert any(note.text.startswith("D1 error: S 1 is seen from 5 m") for note in of_class(sheet, "note"))


def test_the_command_draws_a_site_with_design_errors_and_refuses_bad_input(cli, tmp_path):
    site, svg = tmp_path / "site.yaml", tmp_path / "site.svg"
    site.write_text(SITE, encoding="utf-8")
    assert cli("draw", tmp_path, "-o", svg).returncode == 0
    assert of_class(fromstring(svg.read_bytes()), "error")
    refused = cli("draw", site, "-o", site)
    assert refused.returncode == 2 and "ends in .svg" in refused.stderr
    assert site.read_text(encoding="utf-8") == SITE


@pytest.fixture
def watched(tmp_path):
    (site := tmp_path / "site.yaml").write_text(SITE, encoding="utf-8")
    command = [sys.executable, "-m", "interlocking", "draw", str(site), "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        yield site, process.stdout.readline().strip(), process
        process.kill()


async def test_the_page_follows_the_file_and_real_letters_do_not_overlap(watched, program_path):
    site, address, process = watched
    assert address.startswith("http://127.0.0.1:")
    async with launched(program_path("chromium")) as browser:
        page = await browser.page(address)
        await expect(page.locator("main")).to_contain_text("=1+1")
        assert (await page.request.get(f"{address}drawing", headers={"Host": "example.test"})).status == 421

        site.write_text(SITE.replace("B.a]", "<b>.a]"), encoding="utf-8")
        await expect(page.locator("aside")).to_contain_text("site.yaml:7: unknown piece '<b>'")
        await expect(page.locator("main")).to_contain_text("=1+1")

        site.write_text(shipped.site_path("grand-union").read_text())
        await expect(page.locator("main")).to_contain_text("NECurve")
        await expect(page.locator("aside")).to_be_hidden()
        measure = "all => all.map(t => t.getBBox()).map(b => [b.x, b.y, b.x + b.width, b.y + b.height])"
        boxes = [Box(*box) for box in await page.eval_on_selector_all("main text", measure)]
        assert len(boxes) > 50 and not [pair for pair in combinations(boxes, 2) if pair[0].overlaps(pair[1])]

        process.kill()
        await expect(page.locator("aside")).to_contain_text("does not answer")


def test_paper_tells_the_kinds_of_points_and_signals_apart():
    root = fromstring(paper(load_logic(shipped.site_path("railway-junction"))))
    texts = [element.text for element in root.iter() if element.tag.endswith("text")]
    assert {"Trap (trap)", "P1", "R", "▲"} <= set(texts)
    assert not {"G", "Y", "▽", "?"} & set(texts)
