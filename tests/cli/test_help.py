import os
import pkgutil
import re
import shlex
import subprocess
import sys
import tomllib
from importlib import import_module

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import interlocking.cli
from interlocking.cli.catalogue import ENTRIES
from interlocking.cli.help import page_of
from interlocking.cli.main import build_app, main
from tests.conftest import ROOT

APP = build_app()


def _leaves(command, *words):
    if not hasattr(command, "commands"):
        return {words: command}
    return {k: v for name, inner in command.commands.items() for k, v in _leaves(inner, *words, name).items()}


LEAVES = _leaves(get_command(APP))


@pytest.fixture
def typed(monkeypatch, capsys):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["interlocking", *words])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def test_every_command_is_in_the_catalogue():
    names = {each.name for each in pkgutil.iter_modules(interlocking.cli.__path__)}
    modules = {name: vars(import_module(f"interlocking.cli.{name}")) for name in names}
    assert {name for name, has in modules.items() if has.keys() & {"command", "app"}} == ENTRIES.keys()


@pytest.mark.parametrize("words", LEAVES, ids=" ".join)
def test_a_command_has_examples_that_parse_and_explains_every_option(words):
    command = LEAVES[words]
    page = page_of(command, words)
    assert page.examples
    for example in page.examples:
        arguments = shlex.split(example)[1 + len(words) :]
        command.make_context(words[-1], list(arguments))
        assert all((ROOT / each).exists() for each in arguments if each.startswith(("config/", "io_maps/")))
    for term, meaning in page.arguments + page.options:
        assert re.match(r"(?!One of|Default:|May be)\S", meaning), term
    shown = CliRunner().invoke(APP, [*words, "--help"])
    assert shown.exit_code == 0 and page.examples[0] in shown.stdout
    assert not re.search(r"<\w|[{}]|\b[a-z]+_[a-z_]+\b|None|False", shown.stdout.replace("io_maps", ""))


def test_the_list_of_commands_loads_none_of_them():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "interlocking", "--help"], capture_output=True, text=True
    )
    assert run.returncode == 0 and re.findall(r"^  (\w+)  ", run.stdout, re.MULTILINE) == list(ENTRIES)
    assert "interlocking.cli.help" in run.stderr and not re.search("typer|pydantic", run.stderr)


def test_version(typed):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert typed("--version") == (0, f"interlocking {version}\n", "")


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("chekc x", "'check'"),
        ("--verison", "'--version'"),
        ("user ad", "'add'"),
        ("table x --fromat", "--format"),
    ],
)
def test_a_slip_names_what_was_meant(typed, words, meant):
    status, out, err = typed(*words.split())
    assert (status, out) == (2, "") and meant in err


def test_a_wrong_value_is_refused_in_plain_words(typed):
    assert typed("test", "--seed", "x")[2].endswith("'--seed': it must be a whole number\n")


def test_help_may_come_first(typed):
    assert typed("help", "user", "add") == typed("user", "add", "-h") == typed("user", "add", "--help")


def test_a_name_that_the_locale_cannot_write_is_escaped(cli, tmp_path):
    (tmp_path / "site.yaml").write_text("format: 1\nname: Töölö\nrules: {lamp: 'true'}\n", encoding="utf-8")
    result = cli("check", tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0 and "T\\xf6\\xf6l\\xf6" in result.stdout
