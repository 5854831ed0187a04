"""`interlocking user`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from interlocking.files.errors import unknown, unusable
from interlocking.panel.users import Role, checked_name, editing_users, new_user, read_users

app = typer.Typer(help="Add, remove and list the panel's users.", no_args_is_help=True)

NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="The name to log in with.")]
FolderOption = Annotated[
    Path | None, typer.Option("--state", metavar="DIR", help="The runtime's state folder.")
]
UsersOption = Annotated[
    Path | None, typer.Option("--users", metavar="FILE", help="The users file. DIR/users.yaml by default.")
]


def users_file(state: Path | None, users: Path | None) -> Path:
    if users:
        return users
    if state:
        return state / "users.yaml"
    raise typer.BadParameter("give --state DIR or --users FILE")


def _password() -> str:
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.buffer.readline(8192).decode("utf-8-sig").rstrip("\r\n")


@app.command()
def add(
    name: NameArgument,
    role: Annotated[Role, typer.Option(help="What the user may do.")],
    state: FolderOption = None,
    users: UsersOption = None,
    replace: Annotated[bool, typer.Option("--replace", help="Give a user a new password and role.")] = False,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    path = users_file(state, users)
    try:
        name, user = checked_name(name), new_user(role, _password())
    except UnicodeDecodeError:
        raise unusable("standard input", "the password is not in UTF-8") from None
    except ValueError as error:
        raise unusable(path, str(error)) from None
    with editing_users(path) as known:
        if name in known and not replace:
            raise unusable(path, f"{name} is already a user; --replace sets a new password and role")
        known[name] = user
    print(f"{name} is a {role}")


@app.command()
def remove(name: NameArgument, state: FolderOption = None, users: UsersOption = None) -> None:
    """Remove a user, whose open pages are logged out at once."""
    with editing_users(path := users_file(state, users)) as known:
        if known.pop(name, None) is None:
            raise unusable(path, unknown("user", name, known))
    print(f"{name} is removed")


@app.command("list")
def list_users(state: FolderOption = None, users: UsersOption = None) -> None:
    """List the users and their roles."""
    if not (path := users_file(state, users)).exists():
        raise unusable(path, "there are no users yet: add one with `interlocking user add`")
    for name, user in read_users(path).items():
        print(f"{user.role:<11} {name}")
