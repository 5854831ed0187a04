"""The commands as a Typer application, with this project's help."""

import re
from collections.abc import Iterable
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from interlocking.cli.catalogue import ENTRIES
from interlocking.cli.help import command_help, overview, page_of


class _Helped:
    def get_help(self, ctx: Any) -> str:
        words = ctx.command_path.split()[1:]
        return command_help(page_of(self, words)) if words else overview()

    def get_usage(self, ctx: Any) -> str:
        words = ctx.command_path.split()[1:]
        return f"Usage: {page_of(self, words).usage if words else 'interlocking COMMAND [OPTIONS]'}"


class _Command(_Helped, TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter as error:  # Typer passes on the words of its validator
            text = error.message.removeprefix("Value error, ").replace("Input should be", "it must be")
            error.message = re.sub("a valid integer.*", "a whole number", text)
            raise


class _Group(_Helped, TyperGroup):
    pass


def build_app(names: Iterable[str] = ENTRIES) -> typer.Typer:
    app = typer.Typer(
        name="interlocking",
        cls=_Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(lambda: None)
    for name in names:
        module = import_module(f"interlocking.cli.{name}")
        if hasattr(module, "app"):
            for command in module.app.registered_commands:
                command.cls = _Command
            app.add_typer(module.app, name=name, cls=_Group)
        else:
            app.command(name, cls=_Command)(module.command)
    return app
