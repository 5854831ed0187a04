"""What the routes of the server share, and how they read a request."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from aiohttp import web
from pydantic import BaseModel, ConfigDict, ValidationError

from interlocking.panel.live import Live
from interlocking.panel.logins import Login, Logins
from interlocking.panel.picture import Picture, Pictures
from interlocking.panel.users import Role


class Refused(Exception):
    """Becomes an answer, with its reason for the operator."""

    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class Body(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", str_max_length=2000)


B = TypeVar("B", bound=Body)


@dataclass(frozen=True)
class Desk:
    state: Path
    logins: Logins
    pictures: Pictures
    live: Live
    faults: Path | None  # the emulator's socket, in a demo

    def current_picture(self, seen: str | None = None) -> Picture:
        """`seen` is the key of the picture that the operator was looking at."""
        if not (self.live.current and self.live.picture):
            raise Refused(503, "the panel has no current state from the interlocking")
        if seen not in (None, self.live.picture.key):
            raise Refused(409, "the site has changed since this page drew it")
        return self.live.picture


DESK = web.AppKey("desk", Desk)


def cookie_name(request: web.Request) -> str:
    """Browsers share cookies among the ports of a host, and one host may run several panels."""
    return f"interlocking-{request.url.port}"


def logged_in(request: web.Request, role: Role = "viewer") -> Login:
    login = request.app[DESK].logins.find(request.cookies.get(cookie_name(request), ""))
    if login is None:
        raise Refused(401, "log in first")
    if not login.may(role):
        raise Refused(403, f"{login.name} is a {login.role}, and this needs a {role}")
    return login


async def body_of(request: web.Request, kind: type[B]) -> B:
    try:
        return kind.model_validate_json(await request.read())
    except ValidationError as error:
        first = error.errors()[0]
        raise Refused(400, f"{' '.join(map(str, first['loc'])) or 'request'}: {first['msg']}") from None


def time_of(request: web.Request) -> int | None:
    """`at`, in milliseconds since 1970."""
    text = request.query.get("at")
    if text is not None and not (text.isascii() and text.isdigit() and len(text) < 15):
        raise Refused(400, "at: give the time as milliseconds since 1970")
    return None if text is None else int(text)
