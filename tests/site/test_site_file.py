import pytest

from interlocking.files.errors import InputError
from interlocking.principles.assemble import parse_logic

SITE = """\
format: 1
name: Test
track:
  A: {length: 60m}
  P: {kind: points, length: 15m}
  B: {length: 60m}
  C: {length: 60m}
links:
  - [A.b, P.toe]
  - [P.normal, B.a]
  - [P.reverse, C.a]
signals:
  S: {at: A.b}
"""


def logic(text):
    return parse_logic(text)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("P.toe", "P.heel", 9, "P has no end 'heel'"),
        ("C.a]", "c.a]", 11, "did you mean 'C'"),
        ("C.a]", "B.a]", 11, "B.a is already linked"),
        ("C.a]", "C]", 11, "is not an end"),
        ("S: {", "B: {", 13, "already used by `track`"),
        ("S: {", "site: {", 13, "already used by the interlocking itself"),
        ("S: {", "S.1: {", 13, "is not a name"),
        ("A: {length: 60m", "A: {length: 60", 4, "needs its unit"),
        ("A: {length: 60m", "A: {length: 0m", 4, "0"),
        ("A: {length: 60m", "A: {length: 60m, trap: true", 4, "`trap` is for points"),
        ("A: {length: 60m", "A: {length: 60m, gradient: 20%", 4, "cannot stop a tram"),
        ("15m", "15m, works_with: B", 5, "unknown points 'B'"),
        ("15m", "15m, worked: ground_frame", 5, "no entry of `ground_frames`"),
        ("at: A.b}", "at: A.b, aspects: 4}", 13, "is for colour lights"),
        ("at: A.b}", "at: A.b}\n  T: {at: A.b}", 14, "S already stands at A.b"),
        ("at: A.b}", "at: A.b}\nbuffers: [A.b]", 14, "is linked"),
        ("at: A.b}", "at: A.b}\nsections: {B: {detection: none}}", 13, "which nothing detects"),
        ("at: A.b}", "at: A.b}\nroutes: {S-D: {omit: true}}", 14, "unknown route 'S-D'"),
        ("at: A.b}", "at: A.b}\nroutes: {S-C: {code: B}}", 14, "have the same code"),
        ("at: A.b}", "at: A.b}\nroutes: {S-C: {instead: {Peak: S-B}}}", 14, "unknown mode"),
        ("at: A.b}", "at: A.b}\nroutes: {S-C: {requires: P.norml}}", 14, "did you mean 'P.normal'"),
        ("at: A.b}", "at: A.b}\nrules: {S.ahead: B.clear}", 14, "two writers"),
        ("at: A.b}", "at: A.b}\nrules: {B.clear: C.clear}", 14, "is an input"),
        ("at: A.b}", "at: A.b}\noutputs: [bell]", 14, "has no rung"),
        ("at: A.b}", "at: A.b}\nreplaces: [Q]", 14, "unknown equipment"),
        ("at: A.b}", "at: A.b}\nnever: {both: S.ahead and S.rihgt}", 14, "did you mean 'S.right'"),
        ("at: A.b}", "at: A.b}\ngates: {g: {exposes: [P.norml]}}", 14, "unknown tag"),
        ("at: A.b}", "at: A.b}\ngates: {g: {accepts: [S-B.request]}}", 14, "already a request"),
        ("at: A.b}", "at: A.b}\ngates: {g: {accepts: [S-B.set]}}", 14, "already a tag of S-B"),
        ("at: A.b}", "at: A.b}\ninputs: [P.held]", 14, "already a tag of P"),
        ("at: A.b}", "at: A.b}\ninputs: [B.clear]", 14, "already an input"),
        ("at: A.b}", "at: A.b}\ninputs: [x, x]", 14, "already an input, on line 14"),
        ("at: A.b}", "at: A.b}\ninputs: [S.ahead.off]", 14, "what the field reports of S.ahead"),
        ("at: A.b}", "at: A.b}\noutputs: [B.clear]", 14, "is an input, so it cannot be an output"),
        ("at: A.b}", "at: A.b}\noutputs: [S.ahead]", 14, "take it out of `outputs`"),
        ("at: A.b}", "at: A.b}\nroutes: {S-C: {code: received}}", 14, "with the name 'received'"),
        ("at: A.b}", "at: A.b}\ntiming: {lamp: 30d, throw: 9s}", 14, "timing.lamp: with this value"),
        ("B: {length: 60m", "B: {length: 99999km", 6, "track.B.length: with this value"),
        ("A: {length: 60m", "A: {length: 60m, speed: 0.00001km/h", 4, "track.A.speed: with this value"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, line, cause):
    with pytest.raises(InputError) as raised:
        logic(SITE.replace(old, new))
    assert [(p.place.line, cause in p.cause) for p in raised.value.problems] == [(line, True)], raised.value


def test_an_unused_input_is_only_a_warning():
    assert [str(w) for w in logic(SITE + "inputs: [spare]").warnings] == [
        "site.yaml:14: input 'spare' is never read"
    ]


def test_names_stay_as_typed():
    text = SITE.replace("A", "010").replace("B", "NO").replace("C", "on").replace("S:", "1:30:")
    assert list(logic(text).table.routes) == ["1:30-NO", "1:30-on"]


def test_rules_keep_their_order_around_one_that_replaces():
    rules = "replaces: [S]\nrules: {first: B.free, S.ahead: S-B.proceed and first, last: S.ahead}"
    coils = [rung.coil for rung in logic(SITE + rules).program.rungs]
    order = ["B.free", "first", "S-B.proceed", "S.ahead", "last", "S.proceed"]
    assert [coil for coil in coils if coil in order] == order
