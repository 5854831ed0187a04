"""The `import` command, and the files that it reads, refuses and writes."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest

osmium = pytest.importorskip("osmium", reason="needs the extra `osm`")
pytest.importorskip("shapely", reason="needs the extra `osm`")

from interlocking.cli.main import main  # noqa: E402
from interlocking.exchange import xml  # noqa: E402
from interlocking.exchange.draft import Draft  # noqa: E402
from interlocking.site.site import load_site, parse_site  # noqa: E402
from tests.exchange.osm_maps import Sketch, street_junction  # noqa: E402

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
FORK = Sketch().way(-200, 0, 200).way(0, 150 + 40j).xml()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "map.osm").write_text(FORK)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["interlocking", *words])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


def test_junctions_are_listed_when_no_place_is_given(run, tmp_path):
    status, said = run("import", "map.osm", "-o", "site.yaml")
    link = "https://www.openstreetmap.org/?mlat=47.00000&mlon=8.00000&zoom=18"
    first = f"47.00000,8.00000  1 set of points, 0 diamonds, 3 tracks in or out  {link}"
    assert (status, said.splitlines()[0]) == (0, first)
    assert "site.yaml is not written" in said
    assert not (tmp_path / "site.yaml").exists()


def test_the_list_names_the_ways(run, tmp_path):
    (tmp_path / "map.osm").write_text(FORK.replace("</way>", '<tag k="name" v="Mill Lane"/></way>'))
    assert "0 diamonds, on Mill Lane, 3 tracks" in run("import", "map.osm")[1]


def test_guesses_and_the_credit_reach_the_checker(run, tmp_path):
    count = run("import", "map.osm", "--near", "47,8", "-o", "site.yaml")[1].split(" marked")[0].split()[-1]
    assert (
        f"site.yaml:5: warning: {count} guesses are not settled, at lines 5, 6, 8"
        in run("check", "site.yaml")[1]
    )
    run("pack", "site.yaml", "-o", "pack", "--unproved", "--untested")
    page = (tmp_path / "pack/pack.html").read_text(encoding="utf-8")
    assert "site.yaml:6" in page and "a usual limit over street points" in page
    assert "one for each approach" in page  # the end of a guess of several lines
    assert page.count("© OpenStreetMap contributors") == 2  # on the first page, and on the drawing
    settled = (tmp_path / "site.yaml").read_text(encoding="utf-8").replace("GUESS", "surveyed")
    (tmp_path / "site.yaml").write_text(settled.replace('"Junction', '"a # GUESS: b'), encoding="utf-8")
    assert "not settled" not in run("check", "site.yaml")[1]


@pytest.mark.parametrize("left", ["A", "AB"])
def test_a_section_that_a_renaming_left_behind_is_noticed(run, tmp_path, left):
    track = {leg: {"length": "9m", "section": "P1" if leg in left else "V1"} for leg in "AB"}
    track["V1"] = {"kind": "points", "length": "6m"}
    site = {
        "format": 1,
        "name": "Fork",
        "track": track,
        "links": [["V1.normal", "A.a"], ["V1.reverse", "B.a"]],
    }
    for described in ({}, {"sections": {"P1": {}}}):
        (tmp_path / "site.yaml").write_text(Draft(site | described).text())
        said = run("check", "site.yaml")[1]
        assert "Fork: " in said and ("warning D11: section P1 holds only A" in said) == (not described)


def test_a_draft_is_credited_and_proves_as_it_stands(run, tmp_path):
    pytest.importorskip("pysat", reason="needs the extra `proof`")
    sketch, _ = street_junction(1)
    sketch.save(tmp_path)
    assert run("import", "map.osm", "--near", "{},{}".format(*sketch.origin), "-o", "site.yaml")[0] == 0
    text = (tmp_path / "site.yaml").read_text(encoding="utf-8")
    assert "© OpenStreetMap contributors" in text
    assert all("# GUESS" in line for line in text.splitlines() if "{at: " in line)
    command = [sys.executable, "-m", "interlocking", "prove", "site.yaml"]
    assert subprocess.run(command, capture_output=True, timeout=120, env=ENVIRONMENT).returncode == 0


def test_a_file_is_replaced_only_on_request_and_the_map_never(run, tmp_path):
    (site := tmp_path / "site.yaml").write_text("mine")
    words = "import", "map.osm", "--near", "47,8", "-o"
    assert (run(*words, "site.yaml")[0], site.read_text()) == (2, "mine")
    assert (run(*words, "map.osm", "--force")[0], (tmp_path / "map.osm").read_text()) == (2, FORK)
    assert run(*words, "site.yaml", "--force")[0] == 0
    assert "P1" in load_site(site).track.points


def test_pbf_gives_the_same_site_and_is_refused_when_cut_short(run, tmp_path):
    with osmium.SimpleWriter(str(tmp_path / "map.pbf")) as writer:
        for each in osmium.FileProcessor(str(tmp_path / "map.osm")):
            writer.add(each)
    status, said = run("import", "map.pbf", "--near", "47,8")
    assert (status, said.replace("map.pbf", "map.osm")) == run("import", "map.osm", "--near", "47,8")
    (tmp_path / "cut").write_bytes((tmp_path / "map.pbf").read_bytes()[:-20])
    status, said = run("import", "cut")
    assert status == 2 and "damaged or cut short" in said


def test_what_an_editor_deleted_is_not_read(run, tmp_path):
    (tmp_path / "map.osm").write_text(FORK.replace('<way id="2"', '<way id="2" action="delete"'))
    assert run("import", "map.osm") == (2, "map.osm: its tramways have no points and no diamonds\n")


BAD = {
    "entity": (b'<!DOCTYPE osm [<!ENTITY a "aa">]><osm>&a;</osm>', "map.osm:1: a DOCTYPE is not read"),
    "outside entity": (b'<!DOCTYPE osm [<!ENTITY a SYSTEM "map.osm">]><osm>&a;</osm>', "a DOCTYPE"),
    "empty": (b"", "neither XML nor PBF"),
    "other XML": (b"<gpx/>", "<gpx> begins neither"),
    "railML 2": (b"<railml/>", "this is railML 2"),
    "compressed": (gzip.compress(FORK.encode()), "unpack it first"),
    "cut short": (FORK.removesuffix("</osm>\n").encode(), "<osm> is never closed"),
    "deep": (b"<osm>" + b"<a>" * 99, "nested deeper"),
    "encoding": (b'<?xml version="1.0" encoding="x"?><osm/>', "save it as UTF-8"),
    "latitude": (b'<osm>\n<node id="1" lat="nan" lon="0"/></osm>', "map.osm:2: <node> needs degrees"),
    "identity": (b'<osm><node lat="1" lon="0"/></osm>', "needs a whole number as `id`"),
    "twice": (FORK.replace('<node id="2"', '<node id="1"').encode(), "node 1 is given twice"),
    "no trams": (FORK.replace('"tram"', '"rail"').encode(), "no way has railway=tram"),
}


@pytest.mark.parametrize("name", BAD)
def test_unusable_files_are_refused(run, tmp_path, name):
    (tmp_path / "map.osm").write_bytes(BAD[name][0])
    status, said = run("import", "map.osm")
    assert status == 2 and BAD[name][1] in said


def test_a_file_past_the_limit_is_refused_unread(run, tmp_path):
    with (tmp_path / "map.osm").open("ab") as file:
        file.truncate(xml.MAX_BYTES + 1)
    assert run("import", "map.osm") == (2, "map.osm: the file is larger than the limit of 64 MiB\n")


def test_a_tangle_is_refused(run, tmp_path):
    sketch = Sketch()
    for index in range(20):
        sketch.way(index - 50j, index + 50j).way(index * 1j - 50, index * 1j + 50)
    sketch.save(tmp_path)
    status, said = run("import", "map.osm")
    assert status == 2 and "more than the limit of 300 points and diamonds" in said


@pytest.mark.parametrize("near", ["47", "47,8,1", "91,8", "nan,8", "47,1;8,2"])
def test_a_place_must_be_two_numbers_of_degrees(run, near):
    status, said = run("import", "map.osm", "--near", near)
    assert status == 2 and "not a latitude and a longitude" in said


def test_the_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    status, said = run("import", "map.osm")
    assert status == 2 and "the extra `osm`" in said


@pytest.mark.parametrize("text", ["<script>", "=1+1", "Süd", "null", "a: b # c", '"{[&*', "- x", "010"])
def test_text_in_a_draft_stays_text(text):
    draft = Draft({"format": 1, "name": text, "track": {"A": {"length": "9m"}}})
    draft.guess("one\nunsafe: line", "track", "A")
    draft.left_out.append("another\u2028unsafe: line\x1b")
    spec = parse_site(draft.text()).spec
    assert (spec.name, spec.unsafe) == (text, None)
