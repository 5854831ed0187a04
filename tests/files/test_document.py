from contextlib import suppress
from typing import Annotated, Literal

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field

from interlocking.files.document import Schema, parse_document
from interlocking.files.errors import InputError
from interlocking.files.quantities import Metres, Milliseconds
from interlocking.files.text import decode


class Piece(Schema):
    length: Annotated[Metres, Field(gt=0)] = 10
    section: str | None = None
    lock: bool = True


class Rack(Schema):
    kind: Literal["rack"]
    port: int = Field(le=65535)
    rack: str = ""  # named like the label that pydantic gives this member of a union
    watchdog: Milliseconds | Literal["none"] = "none"


class Server(Schema):
    kind: Literal["server"]
    url: str


class Point(Schema):
    address: str
    above: float = 0


class File(Schema):
    format: int = 1
    name: str = ""
    names: list[str] = Field([])
    track: dict[str, Piece] = Field({})
    links: list[tuple[str, str]] = Field([])
    devices: dict[str, Annotated[Rack | Server, Field(discriminator="kind")]] = Field({})
    points: dict[str, str | Point] = Field({})
    either: Rack | Point | None = None


def read(text):
    return parse_document(text, "f", File)


def errors(text):
    with pytest.raises(InputError) as error:
        read(text)
    return str(error.value).splitlines()


def test_names_stay_as_typed():
    names = ["NO", "on", "010", "1:30", "1e3", "0x1F", "2026-01-01", "null", "NULL", "true", ".inf", "="]
    file = read(
        f"names: [{', '.join(names)}]\ntrack:\n" + "".join(f"  {name}: {{}}\n" for name in names)
    ).value
    assert file.names == list(file.track) == names


def test_an_empty_value_is_an_empty_list_or_mapping_or_the_default_of_an_optional_key():
    file = read("names:\nlinks: ~\ntrack:\n  A:\n  B: {section: null}\n  C: {section: 'null'}\n").value
    assert file == File(track={"A": Piece(), "B": Piece(), "C": Piece(section="null")})


def test_merged_keys_give_way_to_own_keys_and_to_earlier_sources():
    text = "track:\n  A: &a {length: 1m, section: X}\n  B: &b {length: 2m, lock: no}\n"
    document = read(text + "  C:\n    section: Y\n    <<: [*a, *b]\n")
    assert document.value.track["C"] == Piece(length="1m", section="Y", lock=False)
    assert [document.place("track", "C", key).line for key in ("section", "lock", "absent")] == [5, 3, 4]


def test_harmless_marks_are_accepted():
    assert read("%YAML 1.1\n---\nname: !!str a\t# b\n\t\n\t# c\n...\n---\n").value.name == "a"


def test_all_errors_come_in_one_run():
    assert errors(
        "name: a\nname: b\ntrak: {}\ntrack:\n  A: {length: 120}\n  B:\n    length: 0m\n    lock: maybe\n"
        "    zzz: 1\nlinks:\n  - [a]\n  - a\n"
    ) == [
        "f:2: duplicate key 'name'; the first is on line 1",
        "f:3: trak: unknown key; did you mean 'track'?",
        "f:5: track.A.length: '120' needs its unit: use m, km, mm, as in 120m",
        "f:7: track.B.length: must be more than 0",
        "f:8: track.B.lock: expected true or false, not 'maybe'",
        "f:9: track.B.zzz: unknown key; the keys here are length, section, lock",
        "f:11: links[1]: entry 2 is missing",
        "f:12: links[2]: expected a list, not 'a'",
    ]


RACK = "devices:\n  r:\n    kind: rack\n    rack: x\n"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (RACK, "f:2: devices.r: the key 'port' is missing"),
        (RACK + "    prot: 1", "f:5: devices.r.prot: unknown key; did you mean 'port'?"),
        (RACK + "    port: 70000", "f:5: devices.r.port: must be at most 65535"),
        (RACK + "    port: 1\n    watchdog: 5", "f:6: devices.r.watchdog: '5' needs its unit"),
        ("devices:\n  r:\n    kind: rak", "f:3: devices.r.kind: expected 'rack' or 'server', not 'rak'"),
        ("devices:\n  r: {port: 1}", "f:2: devices.r: the key 'kind' is missing"),
        ("devices:\n  r: rack", "f:2: devices.r: expected keys with values, not 'rack'"),
        ("points:\n  p:\n    adress: a", "f:3: points.p.adress: unknown key; did you mean 'address'?"),
        ("points:\n  p: {address: a, above: nan}", "f:2: points.p.above: expected a number, not 'nan'"),
        ("points:\n  p: [a]", "f:2: points.p: expected a text or keys with values, not a list"),
        ("points:\n  p:", "f:2: points.p: the key 'address' is missing"),
        ("either:\n  address: a\n  abov: 1", "f:3: either.abov: unknown key; did you mean 'above'?"),
        ("name:", "f:1: name: expected a text, but there is no value"),
        ("track: {A: {length: }}", "f:1: track.A.length: there is no value"),
        ("future: 1\nformat: 2", "f:2: format 2 is newer than this release reads (1)"),
        ("track:\n\tA: {}", "f:2: this line is indented with a tab"),
        ("track:\n  A:\n    lock: no\n    \tsection: B", "f:4: this line is indented with a tab"),
        ("track:\n\xa0\xa0A: {}", "f:2: this line is indented with a no-break space"),
        ("format: 1\nname:\xa0a\ntrack: {}", "f:2: a no-break space follows the colon"),
        ("names: [a,\nname: b\ntrack: {}", "f:1: this is not valid YAML"),
        ("name: a\nnames\ntrack: {}", "f:2: this is not valid YAML (could not find expected ':')"),
        ("name: a\n---\nname: b", "f:3: a second document starts here"),
        ("name: !!python/name:os.abort a", "f:1: YAML tags are not used"),
        ('\nname: "\\e[2J"', "f:2: this is not plain text"),
        ("? [a]\n: b", "f:1: a key must be a name"),
        ("<<: a", "f:1: '<<' merges mappings only"),
        ("names: &a [*a]", "f:1: *a needs a complete &a above it"),
        ("- a", "f:1: expected keys with values, not a list"),
        ("# nothing\n", "f: the file is empty"),
    ],
)
def test_one_mistake_gives_one_error_at_its_line(text, error):
    (only,) = errors(text)
    assert only.startswith(error)


def chain(first, link, count):
    return f"a0: &a0 {first}\n" + "".join(
        f"a{n}: &a{n} {link}\n".replace("@", f"*a{n - 1}") for n in range(1, count)
    )


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        pytest.param("[" * 500_000, "32 levels", id="brackets"),
        pytest.param("- " * 500_000, "32 levels", id="dashes"),
        pytest.param(chain("x", "[@]", 2000), "32 levels", id="deep aliases"),
        pytest.param(chain("{}", "{<<: @}", 2000), "32 levels", id="deep merges"),
        pytest.param(chain("x", "[@, @, @, @, @, @]", 20), "300,000 keys and values", id="wide aliases"),
        pytest.param(
            chain("{}", "{<<: [@, @, @, @, @, @]}", 20), "300,000 keys and values", id="wide merges"
        ),
        pytest.param(chain("x" * 100_000, "[@, @, @, @, @, @]", 5), "8 MiB", id="long aliases"),
    ],
)
def test_limits(text, limit):
    (only,) = errors(text)
    assert f"limit of {limit}" in only or only.endswith(limit)


def test_a_flood_of_errors_is_cut_short():
    found = errors("track:\n" + "".join(f"  p{n}: {{lock: , zzz: 1}}\n" for n in range(3000)))
    assert found[0] == "f: there are too many errors to show them all"
    assert len(found) <= 1001


WORDS = [*File.model_fields, "kind", "rack", "server", "port", "watchdog", "address", "length", "[key]", "5m"]
PIECES = [
    *"[]{},'\"\t#?|>%@\\~",
    ": ",
    "\n",
    "\n  ",
    "- ",
    "&a ",
    "*a ",
    "<<: ",
    "---\n",
    "!",
    "null",
    *WORDS,
]
VALUES = st.recursive(
    st.none() | st.sampled_from(WORDS) | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=3),
    max_leaves=8,
)


@settings(max_examples=600)
@given(
    st.binary()
    | st.lists(st.sampled_from(PIECES), max_size=25).map(lambda pieces: "".join(pieces).encode())
    | st.dictionaries(st.sampled_from(list(File.model_fields)), VALUES).map(lambda v: yaml.dump(v).encode())
)
def test_any_bytes_give_a_document_or_a_refusal(data):
    with suppress(InputError):
        assert isinstance(read(decode(data, "f")).value, File)
