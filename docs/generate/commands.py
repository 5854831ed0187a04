"""Every command, from the source of its `--help`."""

import re
from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from docs.generate.sources import table
from interlocking import progress
from interlocking.cli.catalogue import ENTRIES, GROUPS
from interlocking.cli.help import page_of
from interlocking.cli.main import build_app

_HEAD = """\
# Commands

The commands are listed in the order of work. `interlocking COMMAND --help` prints a command's part of this page, and
`interlocking --version` prints the version. The examples use the sites and maps that come with the source.
"""
_RULES = f"""\
## Exit status

| Status | Meaning |
| --- | --- |
| 0 | All is well. There may be warnings. |
| 1 | The command did its work and has a finding, such as a design error. Each command below says what counts as one. |
| 2 | The input is unusable: a wrong option, or a [mistake in a file](files.md). |
| 130 | You interrupted it with Ctrl-C. A command that serves until it is stopped takes that as its normal end. |

## Progress

A command that has worked for {progress.QUIET_S:g} seconds says what it is doing, and how long
it has taken. This goes to standard error, so it never mixes with results that you redirect. On a terminal it is
one line, which is wiped at the end. Elsewhere it is a plain line every {progress.PLAIN_EVERY_S:g} seconds.
Set `{progress.SWITCH}=0` in the environment to turn it off.
Once `run` has its build it shows no progress, though on a terminal it says when a large build is being loaded.
"""


def _section(command: Any, *words: str) -> Iterator[str]:
    page = page_of(command, words)
    yield from (f"{'#' * (len(words) + 2)} `{' '.join(words)}`", "", page.about, "")
    if page.commands:
        for name, inner in command.commands.items():
            yield from _section(inner, *words, name)
        return
    yield from (f"`{page.usage}`", "")
    rows = [(f"`{term}`", re.sub(r"\*", r"\\*", meaning)) for term, meaning in page.arguments + page.options]
    yield from table(("Argument or option", "Meaning"), rows)
    yield from ("For example:", "", *(f"- `{example}`" for example in page.examples), "")
    yield from (f"It exits 1 if {page.finding}.", "") if page.finding else ()


def page() -> list[str]:
    commands: Any = get_command(build_app(ENTRIES))
    rows = [
        (title if name == next(iter(group)) else "", f"[`{name}`](#{name})", entry.summary)
        for title, group in GROUPS.items()
        for name, entry in group.items()
    ]
    lines = [_HEAD, *table(("Step", "Command", "Use it to"), rows), _RULES]
    for title, group in GROUPS.items():
        lines += (f"## {title}", "")
        lines += (line for name in group for line in _section(commands.commands[name], name))
    return lines[:-1]
