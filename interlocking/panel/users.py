"""The users file: names, roles and argon2 password hashes."""

import fcntl
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal, get_args

import argon2
import yaml
from pydantic import AfterValidator

from interlocking.files.document import Schema, load_document

Role = Literal["viewer", "controller", "maintainer"]
ROLES: tuple[Role, ...] = get_args(Role)  # each may do all that those before it may
FORMAT = 1
DEMO_USER = "demo"
PASSWORD_LETTERS = range(10, 1025)

_hasher = argon2.PasswordHasher()


def checked_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.@'-]*( [\w.@'-]+)*", name) or len(name) > 64:
        raise ValueError(f"{name!r} is not a user's name: use up to 64 letters, digits, spaces and _ . @ ' -")
    if name == DEMO_USER:
        raise ValueError(f"the name '{DEMO_USER}' is kept for the one-time login")
    return name


def _checked_hash(text: str) -> str:
    try:
        argon2.extract_parameters(text)
    except argon2.exceptions.InvalidHashError:
        raise ValueError("this is not an argon2 hash: set passwords with `interlocking user add`") from None
    return text


def _checked_format(number: int) -> int:
    if number != FORMAT:
        raise ValueError(f"this users file has format {number}, and this version reads only format {FORMAT}")
    return number


class User(Schema):
    role: Role
    password_hash: Annotated[str, AfterValidator(_checked_hash)]


class UsersFile(Schema):
    format: Annotated[int, AfterValidator(_checked_format)]
    users: dict[Annotated[str, AfterValidator(checked_name)], User]


def new_user(role: Role, password: str) -> User:
    if len(password) not in PASSWORD_LETTERS:
        raise ValueError(f"a password has from {PASSWORD_LETTERS[0]} to {PASSWORD_LETTERS[-1]} characters")
    return User(role=role, password_hash=_hasher.hash(password))


def has_password(user: User | None, password: str) -> bool:
    """Takes as long for a name that does not exist."""
    try:
        if user is None:
            _hasher.hash(password)
            return False
        return _hasher.verify(user.password_hash, password)
    except (argon2.exceptions.Argon2Error, ValueError):
        return False


def read_users(path: Path) -> dict[str, User]:
    return dict(load_document(path, UsersFile).value.users) if path.exists() else {}


@contextmanager
def editing_users(path: Path) -> Iterator[dict[str, User]]:
    """One editor at a time. The file is replaced whole, and keeps its owner and permissions."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o750)
    folder = os.open(path.parent, os.O_RDONLY)
    draft = path.with_name(f".{path.name}.new")
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)
        users = read_users(path)
        yield users
        draft.unlink(missing_ok=True)
        with os.fdopen(
            os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8"
        ) as file:
            if path.exists():
                old = path.stat()
                os.fchown(file.fileno(), old.st_uid, old.st_gid)
                os.fchmod(file.fileno(), old.st_mode)
            stored = UsersFile(format=FORMAT, users=users).model_dump()
            yaml.safe_dump(stored, file, sort_keys=False, allow_unicode=True)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        os.fsync(folder)
    finally:
        os.close(folder)
