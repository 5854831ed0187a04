"""Small programs and claims, written as rung text."""

from interlocking.files.errors import Place
from interlocking.ladder.parse import parse_expr
from interlocking.ladder.program import Program, Rung
from interlocking.proof.claims import Claims, Cover, Hints, Property
from interlocking.proof.prove import prove

LIMIT_S = 60


def expr(text):
    return parse_expr(text, Place("puzzle"))


def rungs(rules):
    return [Rung(coil, expr(text)) for coil, text in rules.items()]


def program(rules, inputs="x y z", **more):
    return Program(tuple(rungs(rules)), tuple(inputs.split()), **more)


def claims(never=None, reach=None, observers=None, **more):
    return Claims(
        observers=rungs(observers or {}),
        properties=[Property(name, "", f"never {text}", expr(text)) for name, text in (never or {}).items()],
        covers=[Cover(name, text, expr(text)) for name, text in (reach or {}).items()],
        **more,
    )


def verdict(rules, never, hints=None, **options):
    """On one property of a program with the inputs x, y and z."""
    return prove(program(rules), claims({"p": never}), hints or Hints(), LIMIT_S, **options).properties["p"]
