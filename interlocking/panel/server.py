"""The panel's web server."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web
from yarl import URL

from interlocking.files.errors import unusable
from interlocking.panel import guard, guiding, metrics, reporting, times, watching, working
from interlocking.panel.desk import DESK, Desk
from interlocking.panel.live import Live
from interlocking.panel.logins import Logins
from interlocking.panel.picture import Pictures

PARTS = (guard, watching, working, guiding, times, metrics, reporting)
_STATIC = Path(__file__).parent / "static"
_REQUEST_BYTES = 32 * 1024


@dataclass(frozen=True)
class Settings:
    state: Path
    users: Path
    host: str = "127.0.0.1"
    port: int = 0
    certificate: Path | None = None
    key: Path | None = None
    one_time_login: bool = False
    faults: Path | None = None


def _tls(settings: Settings) -> ssl.SSLContext | None:
    if settings.certificate is None:
        if settings.key:
            raise unusable(settings.key, "a key needs its --certificate")
        if not guard.is_loopback(settings.host):
            raise unusable(settings.host, "off loopback the panel needs TLS: give --certificate and --key")
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(settings.certificate, settings.key, password="")
    except ssl.SSLError:
        raise unusable(
            settings.certificate, "this is not a PEM certificate with its unencrypted key"
        ) from None
    except OSError as error:
        raise unusable(settings.certificate, f"it or its key cannot be read: {error.strerror}") from None
    return context


def _listener(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise unusable(f"{settings.host}:{settings.port}", f"the panel cannot listen here: {cause}") from None


async def _page(_request: web.Request) -> web.FileResponse:
    return web.FileResponse(_STATIC / "index.html")


def _application(desk: Desk) -> web.Application:
    app = web.Application(middlewares=[guard.guard], client_max_size=_REQUEST_BYTES)
    app[DESK], app[guiding.GUIDE] = desk, guiding.Guide()
    app.on_response_prepare.append(guard.add_headers)
    app.add_routes([web.get("/", _page), web.static("/static", _STATIC)])
    for part in PARTS:
        app.add_routes(part.routes)
    return app


@asynccontextmanager
async def serve_panel(settings: Settings) -> AsyncIterator[str]:
    """Gives the panel's address. A one-time login is in its fragment, which reaches no log."""
    tls, logins, pictures = _tls(settings), Logins(settings.users), Pictures()
    if not logins.users and not settings.one_time_login:
        raise unusable(settings.users, "there are no users yet: add one with `interlocking user add`")
    desk = Desk(settings.state, logins, pictures, Live(settings.state, pictures), settings.faults)
    listener = _listener(settings)
    runner = web.AppRunner(_application(desk), access_log=None, shutdown_timeout=0.2)
    await runner.setup()
    # A fault in following the runtime ends the process, and so cannot leave a page that never changes.
    async with asyncio.TaskGroup() as tasks:
        following = tasks.create_task(desk.live.follow())
        try:
            await web.SockSite(runner, listener, ssl_context=tls).start()
            fragment = f"once={logins.offer_once()}" if settings.one_time_login else ""
            scheme, port = "https" if tls else "http", listener.getsockname()[1]
            yield str(URL.build(scheme=scheme, host=settings.host, port=port, path="/", fragment=fragment))
        finally:
            following.cancel()
            await runner.cleanup()
