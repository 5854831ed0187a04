from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interlocking.files.errors import InputError, Place
from interlocking.ladder.parse import parse_expr
from interlocking.ladder.program import Meaning, Program, Rung
from interlocking.ladder.text import WIDTH, expr_text, program_text
from interlocking.ladder.tree import FALSE, And, Block, Contact, Not, Or
from tests.ladder.programs import expressions, program_of

HERE = Place("site.yaml", 7)
A, B, C = map(Contact, "abc")


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a or not b and c", Or((A, And((Not(B), C))))),
        ("NOT (a Or b)\n  AND False", And((Not(Or((A, B))), FALSE))),
        ("notice or android", Or((Contact("notice"), Contact("android")))),
        ("010.clear", Contact("010.clear")),
        ("S1-B.b/2+1:30.Weiche_ä", Contact("S1-B.b/2+1:30.Weiche_ä")),
        ('"Main St.clear" and "or"', And((Contact("Main St.clear"), Contact("or")))),
        ("ton", Contact("ton")),
        ("TON(a, 1.5 s)", Block("ton", (A,), 1500)),
        ("tof(a,2min)", Block("tof", (A,), 120_000)),
        ("ctu(a, b, 3)", Block("ctu", (A, B), 3)),
    ],
)
def test_parses(text, tree):
    assert parse_expr(text, HERE) == tree


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "the rung is empty"),
        ("a b", "expected 'and' or 'or' after 'a', not 'b'"),
        ("a and or b", "expected a tag after 'a and', not 'or'"),
        ("a and", "the rung ends where a tag should follow"),
        ("(a or b", "a ')' is missing"),
        ("a)", "closes nothing"),
        ("a && b", "write 'and'"),
        ('"a', "must be closed"),
        ('"a\\x"', "backslash"),
        ("tonn(a, 1s)", "unknown block 'tonn'; did you mean 'ton'?"),
        ("ton(a)", "write ton(in, time)"),
        ("ton(a, 500)", "needs its unit"),
        ("ton(a, T#5s)", "write a time as"),
        ("ton(a, -1s)", "must not be negative"),
        ("ton(a, 25d)", "must be from 0ms to"),
        ("ton(a, not b)", "its preset"),
        ("ton(a b, 1s)", "needs 'and' or 'or'"),
        ("ctu(a, b, 1s)", "not a count"),
        ("ctu(a, b, 32768)", "from 0 to 32767"),
        pytest.param("not " * 20_000 + "a", "nested more than 40 deep", id="negations"),
        pytest.param("tp(" * 3000 + "a" + ", 1s)" * 3000, "nested more than 40 deep", id="blocks"),
    ],
)
def test_refuses_with_place_and_cause(text, cause):
    with pytest.raises(InputError) as error:
        parse_expr(text, HERE)
    assert str(error.value).startswith("site.yaml:7: ")
    assert cause in str(error.value)


@given(
    st.lists(st.text(min_size=1) | st.sampled_from(["And", "true", "a"]), min_size=1, max_size=3), st.data()
)
def test_text_parses_back_whatever_the_names(tags, data):
    expr = data.draw(expressions(tags))
    assert expr_text(expr).isprintable()
    assert parse_expr(expr_text(expr), HERE) == expr


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'a(),"\\5', "and", "not", "ton(", "ctu(", "1s"]) | st.text(max_size=2)))
def test_any_text_gives_a_tree_or_a_refusal(words):
    with suppress(InputError):
        expr = parse_expr(" ".join(words), HERE)
        assert parse_expr(expr_text(expr), HERE) == expr


@settings(max_examples=50)
@given(expressions(["a_rather_long_name.of_a_tag"], depth=4))
def test_a_wrapped_rung_fits_the_page_and_parses_back(expr):
    rung_text = program_text(Program((Rung("q", expr),))).partition("q =")[2]
    assert parse_expr(rung_text, HERE) == expr
    assert max(map(len, rung_text.splitlines())) <= WIDTH


def test_the_listing_gives_subject_principle_and_meaning():
    program = program_of({"S1.go": "a and not b"}, outputs=("S1.go",))
    rung = replace(program.rungs[0], principle="S1", subject="Signal S1")
    program = replace(program, rungs=(rung,), meanings={"S1.go": Meaning("S1 shows\x1b proceed", "")})
    assert program_text(program).splitlines()[-3:] == [
        "== Signal S1",
        "       # [S1] S1 shows\\x1b proceed (output)",
        "    1  S1.go = a and not b",
    ]


def test_the_index_gathers_the_rungs_of_each_subject():
    rungs = tuple(Rung(f"c{n}", A, subject=name) for n, name in enumerate(["P1", "P1", "S1", "P1"]))
    index = program_text(Program(rungs)).splitlines()[3:5]
    assert [line.split(maxsplit=1) for line in index] == [["P1", "1-2, 4"], ["S1", "3"]]
