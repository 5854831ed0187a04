"""A shipped file with slips in it gives a result or a refusal, at every stage that reads it."""

import json
from contextlib import suppress
from functools import cache

import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from interlocking import shipped
from interlocking.drawing.diagram.draw import draw
from interlocking.emulator.random_run import run_random
from interlocking.emulator.scenarios.run import run_scenario
from interlocking.files.errors import InputError
from interlocking.gate.gatemap import load_gate_map
from interlocking.maps.fit import map_problems
from interlocking.maps.iomap import load_map
from interlocking.principles.assemble import load_logic
from interlocking.proof.hints import hints_for
from interlocking.proof.properties import claims_for
from interlocking.site.checks import design_findings

SITES = [shipped.site_path(name) for name in shipped.site_names()]
MAPS = sorted((shipped.ROOT / "io_maps").glob("*.yaml"))
SCENARIOS = sorted((shipped.ROOT / "config").glob("*/scenarios/*.yaml"))
ODD = ["", "0", "-1", "0m", "0s", "1mm", "999km", "1ms", "false", "none", "site", "movement", "a.b", [], {}]


@cache
def tree_of(path):
    return yaml.load(path.read_text(), yaml.CBaseLoader)


def slots(node):
    """Each container, with each of its keys."""
    for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from slots(node[key])


def with_slips(random, path, others):
    """Entries are dropped, given other values, renamed throughout, or borrowed from another file."""
    tree = json.loads(json.dumps(tree_of(path)))
    for _ in range(random.choice((1, 1, 2, 3))):
        found = list(slots(tree))
        (node, key), (other, other_key) = random.choice(found), random.choice(found)
        alike = [n[k] for n, k in found if k == key]
        match random.randrange(6):
            case 0:
                del node[key]
            case 1:
                node[key] = random.choice(ODD)
            case 2:
                node[key] = json.loads(json.dumps(random.choice(alike)))
            case 3:
                node[key] = (
                    other_key if isinstance(other_key, str) else json.loads(json.dumps(other[other_key]))
                )
            case 4 if isinstance(key, str) and key[0].isupper():
                name = random.choice([*(k for _, k in found if str(k)[0].isupper()), "site", "mode", "a b"])
                tree = json.loads(
                    json.dumps(tree).replace(f'"{key}"', f'"{name}"').replace(f'"{key}.', f'"{name}.')
                )
            case _ if isinstance(node, dict):
                borrowed = slots(tree_of(random.choice(others)))
                if kin := [n for n, k in borrowed if k == key]:
                    node |= dict([random.choice(list(random.choice(kin).items()))])
        tree = json.loads(json.dumps(tree))
    return json.dumps(tree, indent=1)


@cache
def logic_of(path):
    return load_logic(path)


def written(factory, text):
    (path := factory.mktemp("slips") / "file.yaml").write_text(text)
    return path


RANDOM = st.randoms(use_true_random=True)


@settings(max_examples=100)
@given(RANDOM)
def test_a_site(tmp_path_factory, random):
    path = written(tmp_path_factory, with_slips(random, random.choice(SITES), SITES))
    with suppress(InputError):
        logic = load_logic(path)
        design_findings(logic.site, logic.table, logic.program)
        hints_for(logic, claims_for(logic.site, logic.program))
        assert draw(logic.site, logic.table, logic.program).svg.startswith("<svg")
        run_random(logic, 1, 60_000)


@settings(max_examples=100)
@given(RANDOM)
def test_a_map(tmp_path_factory, random):
    source = random.choice(MAPS)
    path = written(tmp_path_factory, with_slips(random, source, MAPS))
    with suppress(InputError):
        if "." in source.stem:
            assert load_gate_map(path).spec.gate
        else:
            errors, _ = map_problems(load_map(path), logic_of(shipped.site_path(source.stem)).program, 50)
            assert all(error.place.file == str(path) for error in errors)


@settings(max_examples=100)
@given(RANDOM)
def test_a_scenario(tmp_path_factory, random):
    source = random.choice(SCENARIOS)
    path = written(tmp_path_factory, with_slips(random, source, SCENARIOS))
    with suppress(InputError):
        outcome = run_scenario(path, logic_of(source.parents[1] / "site.yaml"))
        assert outcome.passed or outcome.lines
