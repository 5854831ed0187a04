import json
import re
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interlocking.ladder.program import Meaning, Program, Rung
from interlocking.ladder.scan import Scanner
from interlocking.ladder.structured_text import program_st
from interlocking.ladder.tree import Contact
from interlocking.principles.assemble import load_logic
from tests.ladder import plc
from tests.ladder.programs import program_of, programs, stimulus


def variables(text):
    """Tag to variable, from the table in the opening comment."""
    return {json.loads(tag): name for name, tag in re.findall(r'^     (\w+) += (".*")$', text, re.MULTILINE)}


def compare(program, scans):
    text = program_st(program, "Site", 10)
    names, unit, scanner = variables(text), plc.load(text), Scanner(program)
    state = scanner.start()
    for image, elapsed_ms in scans:
        state = scanner.scan(state, image, elapsed_ms)
        unit.values |= {names[tag].upper(): value for tag, value in zip(program.image, image, strict=True)}
        unit.run(state.now_ms)
        for rung in program.rungs:
            assert unit.values[names[rung.coil].upper()] == state.values[scanner.index[rung.coil]], rung


@settings(max_examples=150)
@given(programs(), st.integers(0, 999))
def test_the_export_agrees_with_the_scan(program, seed):
    compare(program, stimulus(program, Random(seed)))


def test_a_generated_junction_agrees_with_the_scan(shared):
    program = load_logic(shared / "examples" / "junction.yaml").program
    scans = stimulus(program, Random(1), scans=80)
    compare(program, ((image, elapsed_ms * 100) for image, elapsed_ms in scans))


@pytest.mark.parametrize("preset", [0, 2, 32767])
def test_counters_stop_at_the_same_limits(preset):
    program = program_of({"q": f"ctud(a, b, false, c and not q, {preset})"}, "abc")
    compare(program, stimulus(program, Random(preset), scans=400))


AWKWARD = [
    "a.b",
    "a_b",
    "A_B",
    "a__b",
    "a_b_2",
    "_a",
    "a_",
    "010",
    "IF",
    "fb1",
    "é",
    "e",
    "東",
    "西",
    "*)",
    "(*",
]


@settings(max_examples=40)
@given(st.lists(st.text(min_size=1, max_size=4), max_size=5))
def test_any_names_give_legal_distinct_variables_and_closed_comments(more):
    tags = tuple(dict.fromkeys(AWKWARD + more))
    rungs = tuple(Rung(f"{tag} coil*", ~Contact(tag), principle=tag) for tag in tags)
    program = Program(rungs, tags, meanings={rung.coil: Meaning("*) x := 1; (*", "") for rung in rungs})
    assert list(variables(program_st(program, "*)", 10))) == list(program.tags)
    compare(program, stimulus(program, Random(1), scans=8))


def test_declarations_and_task():
    rules = {"lamp": "a and ask", "barred": "b", "held": "lamp.valid", "inner": "a"}
    program = program_of(rules, requests=("ask",), outputs=("lamp", "held"), retained=("barred", "held"))
    text = program_st(program, "Site *) {x}", 20)
    sections = plc.load(text).sections
    assert {tag: sections[name] for tag, name in variables(text).items()} == {
        **dict.fromkeys(("a", "b", "a.valid", "b.valid", "lamp.valid", "ask"), "VAR_INPUT"),
        "lamp": "VAR_OUTPUT",
        "held": "VAR_OUTPUT RETAIN",
        "barred": "VAR RETAIN",
        "inner": "VAR",
    }
    assert "INTERVAL := T#20ms" in text
