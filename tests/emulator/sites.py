"""Small layouts, and ways to run things on them."""

from dataclasses import replace
from textwrap import dedent

from interlocking.emulator.scenarios.run import run_scenario
from interlocking.ladder.parse import parse_expr
from interlocking.ladder.tree import And, Block, Const, Contact, Not, Or
from interlocking.principles.assemble import build_logic
from interlocking.site.site import parse_site

JUNCTION = """
format: 1
name: Junction
timing: {release: 10s}
track:
  A: {length: 120m}
  P1: {kind: points, length: 20m}
  B: {length: 120m}
  X: {kind: diamond, length: 15m}
  C: {length: 120m}
  D: {length: 120m}
  E: {length: 120m}
  P2: {kind: points, length: 20m}
  F: {length: 120m}
links: [[A.b, P1.toe], [P1.normal, B.a], [P1.reverse, X.a1], [X.b1, C.a], [D.b, X.a2], [X.b2, P2.normal],
        [E.b, P2.reverse], [P2.toe, F.a]]
signals: {S1: {at: A.b}, S2: {at: D.b}, S3: {at: E.b}}
"""


def logic_of(text):
    return build_logic(parse_site(text))


def with_rungs(logic, change):
    """The logic with each rung's expression put through `change(coil, expr)`."""
    rungs = tuple(replace(rung, expr=change(rung.coil, rung.expr)) for rung in logic.program.rungs)
    assert rungs != logic.program.rungs
    return replace(logic, program=replace(logic.program, rungs=rungs))


def with_rung(logic, coil, text):
    place = logic.site.document.place()
    return with_rungs(logic, lambda name, expr: parse_expr(text, place) if name == coil else expr)


def pinned(expr, value_of):
    """The expression with a constant for each contact that `value_of` has a value for."""
    if isinstance(expr, Contact):
        return expr if value_of(expr.tag) is None else Const(value_of(expr.tag))
    if isinstance(expr, Not):
        return Not(pinned(expr.term, value_of))
    if isinstance(expr, And | Or | Block):
        return replace(expr, terms=tuple(pinned(term, value_of) for term in expr.terms))
    return expr


def write_scenario(folder, steps, site=JUNCTION, top=""):
    (folder / "scenarios").mkdir(exist_ok=True)
    (folder / "site.yaml").write_text(site)
    path = folder / "scenarios" / "story.yaml"
    path.write_text(f"format: 1\nname: Story\nsteps:\n{dedent(steps).strip()}\n{top}\n")
    return path


def play(folder, steps, site=JUNCTION, top="", logic=None):
    return run_scenario(write_scenario(folder, steps, site, top), logic)


def passes(folder, steps, **keys):
    outcome = play(folder, steps, **keys)
    assert outcome.passed, "\n".join(outcome.lines)
