"""Every fenced block of the manual is run. To run one page: `pytest tests/docs/test_examples.py -k sites.md`.

A page's blocks are taken in order, in an empty folder with copies of config/, io_maps/ and deploy/. Words after
the language mark a block, and no reader sees them. A block inside <!-- --> is run too, so it can set the scene.

    ```sh                   Commands, one on a line. Each must exit 0.
    ```console              Commands after `$ `, each followed by its whole output. `...` stands for anything,
                            and spacing is free. Where no output is shown, none is compared.
        exit=1              The status of the last command. exit=0,1,0 gives one for each.
        stdin="a\\nb"        What is typed at each command.
        unrun="REASON"      Needs root, hardware or a long time: `interlocking` lines are only parsed. Keep it rare.
    ```text output          Lines that the last command printed, in order. `...` works within and between them.
    ```text figure          A diagram or a formula, with nothing to run.
    ```rungs                Conditions, or `COIL: CONDITION`, one on a line. They are parsed.
    ```yaml site            A site. It is loaded, and its rungs are built. With `clean`, `check` must pass it.
        sketch=NAME         `make docs` draws it as docs/images/NAME.svg.
    ```yaml map             An I/O map. With for=SITE it must fit that site.
    ```yaml gate            A gate map. With for=SITE it must fit that site.
    ```yaml scenario        A scenario, which must pass. for=SITE names its site, if the file does not find it.
        over=PATH           For all four: the block is part of this file (or folder with a site.yaml), shipped or
                            written earlier. Mappings are merged, `links` are added, and other values replaced.
        under=KEY.KEY       The part belongs under these keys, as in under=devices.rack1 or under=steps.
        file=PATH           The result is saved here for later blocks. It may be the file of `over`.
    ```ANY file=PATH        Any other file that a later command uses. A YAML one may have `over`.
    ```ANY quote=PATH       Lines of this file, in order. It is in the page's folder or the repository.

`demo`, `run`, `emulate`, `gate`, `panel` and `draw --watch` are started, and awaited until they are up and have
printed what is shown. They then run on, as in another terminal, until the page ends or another of their kind
starts. One with `--for` and no `&` is stopped at once. Meanwhile `status`, `log`, `why` and `report` are repeated
until they give what is shown. Ports are moved to free ones, and put back in the output. `cd` works.
"""

import os
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from docs.generate.blocks import blocks
from interlocking.files.errors import Place
from interlocking.gate.gatemap import load_gate_map
from interlocking.ladder.parse import parse_expr
from interlocking.maps.iomap import load_map
from interlocking.principles.assemble import load_logic
from tests.docs.reader import ROOT, Reader, parse_only, shows

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
KINDS = {"site", "map", "gate", "scenario"}
MARKS = {*KINDS, "exit", "stdin", "unrun", "output", "figure", "clean", "sketch", "for", "over", "under"}
MARKS |= {"file", "quote"}


def _commands(block, reader):
    text = block.text.replace("\\\n", " ")
    if block.language == "console":
        before, *entries = re.split(r"^\$ ", text, flags=re.M)
        assert not before, "a console block starts with `$ `"
        typed = [entry.partition("\n")[::2] for entry in entries]
    else:
        typed = [(line, "") for line in text.splitlines() if line.strip() and not line.startswith("#")]
    statuses = [int(status) for status in block.marks.get("exit", "0").split(",")]
    for (line, shown), status in zip(typed, [0] * (len(typed) - len(statuses)) + statuses, strict=True):
        if block.marks.get("unrun"):
            parse_only(line)
        else:
            assert not re.match(r"sudo|make|pipx?|git|apt|systemctl|deploy/", line), "mark it `unrun`"
            keys = block.marks.get("stdin", "").replace("\\n", "\n")
            reader.type(line, shown.strip() or None, status, keys and f"{keys}\n")


def _file(block, reader):
    marks, base = block.marks, None
    path = reader.folder / marks.get("file", f"example-{block.line}.yaml")
    if "over" in marks:
        over = reader.folder / marks["over"]
        over = over / "site.yaml" if over.is_dir() else over
        base = over.read_text(encoding="utf-8")
        path = path if "file" in marks else over.with_name(path.name)  # so that its relative paths hold
    text, site = block.laid_over(base), marks.get("for")
    if "scenario" in marks and site:
        text += f"site: {reader.folder / site}\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    if "site" in marks:
        reader.type(f"interlocking check {path}") if "clean" in marks else load_logic(path)
    elif "map" in marks:
        reader.type(f"interlocking check {site} --io {path}") if site else load_map(path)
    elif "gate" in marks:
        reader.type(f"interlocking schedule {site} {path}") if site else load_gate_map(path)
    elif "scenario" in marks:
        reader.type(f"interlocking test {path}")
    if "file" not in marks:
        path.unlink()


def _follow(block, reader):
    marks, excerpt = block.marks, "...".join(["", *block.text.splitlines(), ""])
    assert marks.keys() <= MARKS, "unknown mark"
    if "quote" in marks:
        path = reader.folder / marks["quote"]
        text = (path if path.exists() else ROOT / marks["quote"]).read_text(encoding="utf-8")
        assert shows(excerpt, text), f"{marks['quote']} does not have these lines"
    elif marks.keys() & {"file", *KINDS}:
        _file(block, reader)
    elif block.language in ("sh", "console"):
        _commands(block, reader)
    elif block.language == "rungs":
        for line in filter(None, block.text.splitlines()):
            parse_expr(re.sub(r"^\S+: |\s+#.*", "", line), Place("the example"))
    elif "output" in marks:
        assert shows(excerpt, reader.output), f"the last command printed:\n{reader.output}"
    else:
        assert block.language == "text" and "figure" in marks, "say what it is: see this file's docstring"


def follow(page):
    # pytest's own folders are too deep for the path of a local socket.
    with TemporaryDirectory() as folder:
        reader = Reader(Path(folder))
        try:
            for block in blocks(page):
                try:
                    _follow(block, reader)
                except Exception as error:
                    error.add_note(f"in the block at {os.path.relpath(page)}:{block.line}")
                    raise
        finally:
            reader.leave()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(blocks(page))], ids=lambda page: str(page.relative_to(ROOT))
)
def test_the_examples_work(page):
    follow(page)


@pytest.mark.parametrize(
    ("fence", "text", "complaint"),
    [
        ("yaml", "name: Unmarked", "say what it is"),
        ("yaml stie", "name: Mistyped", "unknown mark"),
        ("sh", "interlocking check nowhere", "gave status 2"),
        ("console", "$ echo one two\none ... three", "gave status 0"),
        ('sh unrun="needs racks"', "interlocking commission a --io b --colour", "No such option"),
        ("yaml site over=config/junction", "routes: {S1-Nowhere: {code: '9'}}", "S1-Nowhere"),
        ("rungs", "lamp: a and", "the example"),
        ("text quote=Makefile", "no such line", "does not have"),
    ],
)
def test_a_wrong_example_is_caught(tmp_path, fence, text, complaint):
    (page := tmp_path / "page.md").write_text(f"```{fence}\n{text}\n```\n", encoding="utf-8")
    with pytest.raises(Exception, match=complaint):
        follow(page)
