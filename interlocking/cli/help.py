"""Help as plain text, from the catalogue and each command's own options."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from enum import Enum
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from interlocking.cli.catalogue import ENTRIES, GROUPS

Rows = list[tuple[str, str]]

_WIDEST_TERM = 26  # a longer one has its meaning on the next line
_VALUES = {int: "N", float: "N", Path: "FILE"}
_USUAL_MEANINGS = {"--format": "The form of the output."}


class Page(NamedTuple):
    """All that is said of one command."""

    usage: str
    about: str
    commands: Rows
    arguments: Rows
    options: Rows
    examples: list[str]
    finding: str


def _choices(parameter: Any) -> list[str]:
    kind = parameter.type_descriptor.annotation
    if isinstance(kind, type) and issubclass(kind, Enum):
        return [member.value for member in kind]
    return list(get_args(kind)) if get_origin(kind) is Literal else []


def _value(parameter: Any) -> str:
    if parameter.metavar:
        return str(parameter.metavar).strip("[]")
    name = parameter.opts[0].lstrip("-").upper()
    return _VALUES.get(parameter.type_descriptor.annotation, name)


def _term(option: Any) -> str:
    names = ", ".join([*sorted(option.opts, key=len), *option.secondary_opts])
    return names if option.is_flag else f"{names} {_value(option)}"


def _meaning(parameter: Any) -> str:
    parts = [parameter.help or _USUAL_MEANINGS.get(parameter.opts[0], "")]
    if choices := _choices(parameter):
        parts.append(f"One of {', '.join(choices)}.")
    if parameter.multiple and "repeat" not in parts[0].lower():
        parts.append("May be repeated.")
    default = parameter.show_default if isinstance(parameter.show_default, str) else parameter.default
    if parameter.secondary_opts:
        default = (parameter.opts if default else parameter.secondary_opts)[0]
    if default is not None and default is not False and default != "":
        parts.append(f"Default: {default}.")
    return " ".join(parts)


def page_of(command: Any, words: Sequence[str]) -> Page:
    """`words` name the command, as in `user add`."""
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments and not each.hidden]
    commands = [(name, inner.help) for name, inner in getattr(command, "commands", {}).items()]
    usage = ["interlocking", *words, *["COMMAND"] * bool(commands)]
    usage += (_value(each) if each.required else f"[{_value(each)}]" for each in arguments)
    usage += (f"{min(each.opts, key=len)} {_value(each)}" for each in options if each.required)
    usage += ["[OPTIONS]"] * any(not each.required for each in options)
    entry = ENTRIES[words[0]]
    return Page(
        " ".join(usage),
        " ".join(command.help.split()),
        commands,
        [(_value(each), _meaning(each)) for each in arguments],
        [(_term(each), _meaning(each)) for each in options],
        [f"interlocking {each}" for each in entry.examples if each.split()[: len(words)] == list(words)],
        entry.finding,
    )


def _wrapped(text: str, first: str = "", indent: int = 0) -> str:
    width = max(60, min(shutil.get_terminal_size().columns, 100))
    return textwrap.fill(
        text, width, initial_indent=first, subsequent_indent=" " * indent, break_on_hyphens=False
    )


def _listed(title: str, rows: Rows, width: int = 0) -> Iterator[str]:
    width = width or max((len(term) for term, _ in rows if len(term) <= _WIDEST_TERM), default=_WIDEST_TERM)
    yield from ("", f"{title}:") if rows else ()
    for term, meaning in rows:
        yield from [f"  {term}"] * (len(term) > width)
        yield _wrapped(meaning, f"  {term if len(term) <= width else '':<{width}}  ", width + 4)


def command_help(page: Page) -> str:
    lines = [f"Usage: {page.usage}", "", _wrapped(page.about)]
    lines += (*_listed("Commands", page.commands), *_listed("Arguments", page.arguments))
    lines += _listed("Options", page.options)
    lines += ("", f"Example{'s' * (len(page.examples) > 1)}:", *(f"  {each}" for each in page.examples))
    finding = f"1 if {page.finding}; " if page.finding else ""
    return "\n".join([*lines, "", _wrapped(f"Exit status: 0 if all is well; {finding}2 for unusable input.")])


def overview() -> str:
    lines = ["Usage: interlocking COMMAND [OPTIONS]", "", "A soft interlocking for tramways and light rail."]
    for title, group in GROUPS.items():
        lines += _listed(
            title, [(name, each.summary) for name, each in group.items()], max(map(len, ENTRIES))
        )
    tries = [
        ("interlocking demo", "See a junction at work"),
        ("interlocking COMMAND --help", "See a command's options, with examples"),
        ("interlocking --version", "Print the version"),
    ]
    return "\n".join([*lines, *_listed("Try", tries, max(len(term) for term, _ in tries))])
