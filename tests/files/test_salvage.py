"""Several mistakes are made in a shipped file. Each is reported on its line, and nothing else is."""

import random
import re

import pytest

from interlocking.emulator.scenarios.run import run_scenario
from interlocking.files.errors import InputError
from interlocking.gate.gatemap import parse_gate_map
from interlocking.maps.iomap import parse_map
from interlocking.principles.assemble import load_logic, parse_logic
from tests.conftest import ROOT

RULES = """\
inputs: [spare]
outputs: [bell]
rules:
  first: spare and site.started
  second: first or spare
  bell: second and not spare
never:
  both: bell and not site.started
"""
# Each changes one line: what to look for, and what to put in its place.
YAML = [(r"(: \{.*)\}$", r"\1"), (r"(- \[.*)\]$", r"\1")]
SITE = [
    (r"length: (\d+)m", r"length: \1"),
    (r"length:", "lenght:"),
    (r"kind: points", "kind: point"),
    (r"kind: (\w+)", r"sort: \1"),
    (r"- \[(\w+)\.", r"- [\1zz."),
    (r"(- \[\w+)\.\w+", r"\1.heel"),
    (r"\{at: (\w+)\.", r"{at: Nowhere."),
    (r"^(signals|links|track|rules):", r"\1z:"),
    (r"^rulebook: .*", "rulebook: none"),
    (r"^format: 1", "format: one"),
    (r"(speed|sighting): \S+\b", r"\1: fast"),
    (r"spare and", "spare &"),
    (r"first or", "frist or"),
    (r"not site.started", "not site.strated"),
    (r"not spare", "not (spare"),
    (r"piece: \w+", "piece: Nowhere"),
]
MAP = [
    (r": di (\d+)$", r": dj \1"),
    (r": coil (\d+)$", r": di 9\1"),
    (r"port: \d+", "port: 99999"),
    (r"host:", "hots:"),
    (r"timeout: 500ms", "timeout: 500"),
    (r"(\w\.\w+): di (\d+)$", r"\1: {at: di \2, scale: 2}"),
    (r"^format: 1", "format: one"),
    (r"listen: .*", "listen: here"),
    (r"^  L1.cancel: 1500ms", "  L9.cancel: 1500ms"),
]
SCENARIO = [
    (r"within: (\d+)s", r"within: \1"),
    (r"expect: ", "expect: nothing and "),
    (r"expect: ", "expect: or "),
    (r"expect:", "exepct:"),
    (r"enters: \w+", "enters: Nowhere"),
    (r"tram: \{name", "tram: {speed: fast, name"),
    (r"command: (\w)", r"command: zz\1"),
    (r"^format: 1", "format: one"),
    (r"^(  - \{.*)\}$", r"\1"),
]


def _names(line):
    return set(re.findall(r"\b[A-Z]\w*", line))


def seeded(text, mistakes, seed, count=4):
    """The mistakes are independent: no two are on lines that name the same thing."""
    chance, lines, made, named = random.Random(seed), text.split("\n"), set(), set()
    for pattern, wrong in chance.sample(mistakes, len(mistakes)):
        fits = [n for n, line in enumerate(lines) if re.search(pattern, line.partition("#")[0].rstrip())]
        if (fits := [n for n in fits if n + 1 not in made and not named & _names(lines[n])]) and len(
            made
        ) < count:
            number = chance.choice(fits)
            named |= _names(lines[number])
            lines[number] = re.sub(pattern, wrong, lines[number].partition("#")[0].rstrip(), count=1)
            made.add(number + 1)
    return "\n".join(lines), made


def refusal(read, text):
    with pytest.raises(InputError) as raised:
        read(text)
    return raised.value


def lines_of(error):
    return {problem.place.line for problem in error.problems}


def site_text(name="junction"):
    text = (ROOT / "config" / name / "site.yaml").read_text()
    return text if re.search("^(rules|inputs|outputs|never)", text, re.MULTILINE) else text + RULES


def assert_all_found(read, text, mistakes, seeds):
    for seed in range(seeds):
        wrong, made = seeded(text, mistakes, seed)
        error = refusal(read, wrong)
        assert len(made) > 1 and lines_of(error) == made, f"{wrong}\n{error}"


@pytest.mark.parametrize(
    "name", ["junction", "terminus", "street-junction", "railway-junction", "block-east"]
)
def test_every_mistake_of_a_site(name):
    assert_all_found(parse_logic, site_text(name), SITE + YAML, 4)


@pytest.mark.parametrize(
    ("name", "read"), [("junction", parse_map), ("street-junction.traffic", parse_gate_map)]
)
def test_every_mistake_of_a_map(name, read):
    text = (ROOT / "io_maps" / f"{name}.yaml").read_text()
    assert_all_found(lambda text: read(text, "map.yaml"), text, MAP + YAML, 10)


def test_every_mistake_of_a_scenario(tmp_path):
    logic, path = load_logic(ROOT / "config/junction"), tmp_path / "scenario.yaml"

    def read(text):
        path.write_text(text)
        run_scenario(path, logic)

    for shipped in sorted((ROOT / "config/junction/scenarios").iterdir())[:10]:
        assert_all_found(read, shipped.read_text(), SCENARIO, 2)


def test_a_piece_with_a_bad_length_still_has_its_ends():
    error = refusal(parse_logic, site_text().replace("12m", "12").replace("X.b1", "X.b3"))
    assert lines_of(error) == {11, 21} and "X has no end 'b3'" in str(error)


def test_what_is_under_a_misspelt_key_is_checked():
    text = (
        site_text()
        .replace("signals:", "signal:")
        .replace("HarbourIn.b, sighting: 80m", "HarbourIn.b, sighting: 8")
    )
    assert lines_of(refusal(parse_logic, text.replace("at: ParkIn.b", "at: ParkIn.c"))) == {26, 28, 29}


def test_wrong_indentation_costs_its_section_and_says_so():
    text = site_text().replace("  X: {", "   X: {").replace("30km/h", "30").replace("spare and", "spare &")
    error = refusal(parse_logic, text.replace("[P2.toe, CityIn.a]", "[P2.toe, CityIn.a"))
    assert lines_of(error) >= {5, 11, 25} and lines_of(error) <= {5, 11, 25, 33}
    assert error.notes[:2] == [
        "site.yaml: note: lines 7 to 16 could not be checked",
        "site.yaml: note: line 25 could not be checked",
    ]


def test_a_route_is_not_called_unknown_while_the_track_is_broken():
    text = site_text().replace("X.b1", "X.b3") + "routes: {S1-ParkOut: {code: 7}, S9-ParkOut: {code: 8}}\n"
    error = refusal(parse_logic, text)
    assert [problem.cause[:26] for problem in error.problems] == [
        "X has no end 'b3': its end",
        "unknown route 'S9-ParkOut'",
    ]
    assert "once they are mended" in str(error)


def test_a_site_and_its_map_are_refused_together(cli, tmp_path):
    (tmp_path / "site.yaml").write_text(site_text().replace("12m", "12").replace("first or", "frist or"))
    (tmp_path / "io.yaml").write_text((ROOT / "io_maps/junction.yaml").read_text().replace("5020", "x"))
    result = cli("check", "site.yaml", "--io", "io.yaml", cwd=tmp_path)
    assert result.returncode == 2
    assert re.findall(r"^\S+:\d+", result.stderr, re.MULTILINE) == [
        "io.yaml:7",
        "site.yaml:11",
        "site.yaml:34",
    ]
