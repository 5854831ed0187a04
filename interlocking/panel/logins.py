"""Who is logged in, and how often anyone may try."""

import asyncio
import math
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import structlog

from interlocking.files.errors import InputError
from interlocking.panel.users import DEMO_USER, ROLES, Role, User, has_password, read_users

SHIFT_S = 16 * 3600
_FREE_TRIES, _FREE_TRIES_OF_ADDRESS = 5, 20
_FIRST_WAIT_S, _LONGEST_WAIT_S, _FORGET_S = 5, 300, 3600
_MOST_REMEMBERED, _MOST_LOGINS_EACH = 10_000, 20

log = structlog.get_logger()


class Throttled(Exception):
    def __init__(self, wait_s: int) -> None:
        super().__init__(f"too many failed logins: try again in {wait_s} s")


@dataclass(frozen=True)
class Login:
    name: str
    role: Role
    user: User | None  # as the file had it. None for the one-time login
    ends_s: float

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


class Logins:
    def __init__(self, users_file: Path, clock_s: Callable[[], float] = time.monotonic) -> None:
        self._file, self._clock_s = users_file, clock_s
        self._stamp = self._file_stamp()
        self._users = read_users(users_file)
        self._logins: dict[str, Login] = {}
        self._failures: dict[tuple[str, ...], tuple[int, float]] = {}  # how many, and when the last was
        self._once: str | None = None
        self._hashing = asyncio.Lock()  # each check takes 64 MB

    def _file_stamp(self) -> object:
        try:
            status = self._file.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    @property
    def users(self) -> dict[str, User]:
        """As the file is now. A slip in it must not lock the control room out, so then the last good ones."""
        if (stamp := self._file_stamp()) != self._stamp:
            self._stamp = stamp
            try:
                self._users = read_users(self._file)
            except (InputError, OSError) as error:
                log.error("the users file is unusable, so its last good contents stand", cause=str(error))
        return self._users

    def _open(self, name: str, role: Role, user: User | None) -> str:
        for old in [key for key, login in self._logins.items() if login.name == name][
            : 1 - _MOST_LOGINS_EACH
        ]:
            del self._logins[old]
        key = secrets.token_urlsafe(32)
        self._logins[key] = Login(name, role, user, self._clock_s() + SHIFT_S)
        log.info("logged in", name=name, role=role)
        return key

    def _count_try(self, address: str, name: str) -> None:
        """By address, so that a stranger cannot lock a controller out of the desk."""
        now_s = self._clock_s()
        limits = {(address, name): _FREE_TRIES, (address,): _FREE_TRIES_OF_ADDRESS}
        counts = {}
        for key, free in limits.items():
            count, last_s = self._failures.get(key, (0, now_s))
            counts[key] = count * (now_s - last_s < _FORGET_S)
            wait_s = last_s + min(_FIRST_WAIT_S * 2 ** min(count - free, 10), _LONGEST_WAIT_S) - now_s
            if count >= free and wait_s > 0:
                raise Throttled(math.ceil(wait_s))
        self._failures |= {key: (count + 1, now_s) for key, count in counts.items()}
        while len(self._failures) > _MOST_REMEMBERED:
            del self._failures[next(iter(self._failures))]

    async def log_in(self, name: str, password: str, address: str) -> str | None:
        """The key of a new login. A try counts as failed until it has passed, so tries at once gain nothing."""
        self._count_try(address, name)
        user = self.users.get(name)
        async with self._hashing:
            right = await asyncio.to_thread(has_password, user, password)
        if not (user and right):
            log.warning("login refused", name=name if user else "unknown", address=address)
            return None
        self._failures.pop((address, name), None)
        count, last_s = self._failures.get((address,), (1, 0))
        self._failures[(address,)] = count - 1, last_s
        return self._open(name, user.role, user)

    def offer_once(self) -> str:
        self._once = secrets.token_urlsafe(24)
        return self._once

    def take_once(self, token: str) -> str | None:
        if self._once is None or not secrets.compare_digest(token.encode(), self._once.encode()):
            return None
        self._once = None
        return self._open(DEMO_USER, "maintainer", None)

    def find(self, key: str) -> Login | None:
        """A login ends with the shift, or when its user is removed or changed."""
        login = self._logins.get(key)
        if login and self._clock_s() < login.ends_s and self.users.get(login.name) == login.user:
            return login
        self.log_out(key)
        return None

    def log_out(self, key: str) -> None:
        self._logins.pop(key, None)
