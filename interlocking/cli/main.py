"""The `interlocking` command. Only the chosen command's module is imported, so `run` loads no prover."""

import sys
from collections.abc import Iterable
from io import TextIOWrapper
from typing import TYPE_CHECKING

from interlocking import progress
from interlocking.cli.catalogue import ENTRIES
from interlocking.cli.help import overview
from interlocking.files.errors import printable, reported, unknown

if TYPE_CHECKING:
    import typer

_HELP = ("--help", "-h", "help")
_VERSION = ("--version", "-V", "version")


def build_app(names: Iterable[str] = ENTRIES) -> "typer.Typer":
    from interlocking.cli import app  # which the list of commands need not wait for

    return app.build_app(names)


def _without_command(word: str | None) -> int:
    if word in _VERSION:
        from importlib.metadata import version

        print(f"interlocking {version('interlocking')}")
    elif word is None or word in _HELP:
        print(overview())
    else:
        kind, known = ("option", (_HELP[0], _VERSION[0])) if word.startswith("-") else ("command", ENTRIES)
        print(printable(f"interlocking: {unknown(kind, word, known)}"), file=sys.stderr)
        print("`interlocking --help` lists the commands.", file=sys.stderr)
    return 0 if word in (*_HELP, *_VERSION) else 2


def main() -> None:
    """Exit status: 0 fine, 1 a finding, 2 unusable input."""
    words = sys.argv[1:]
    if len(words) > 1 and words[0] in _HELP:
        words = [*words[1:], "--help"]
    if isinstance(sys.stdout, TextIOWrapper) and sys.stdout.encoding.lower() not in ("utf-8", "utf8"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may have letters that the locale lacks
    with reported():
        if not words or words[0] not in ENTRIES:
            sys.exit(_without_command(words[0] if words else None))
        with progress.shown("" if words[-1] in _HELP[:2] else ENTRIES[words[0]].doing):
            build_app(words[:1])(words, prog_name="interlocking")
