"""The door: logging in and out, and the checks on every request."""

import ipaddress

from aiohttp import web
from aiohttp.typedefs import Handler

from interlocking.files.errors import InputError
from interlocking.panel.desk import DESK, Body, Refused, body_of, cookie_name, logged_in
from interlocking.panel.logins import Throttled
from interlocking.runtime.client import Unreachable
from interlocking.runtime.protocol import answer

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}

routes = web.RouteTableDef()


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _check(request: web.Request) -> None:
    try:
        host = request.url.host or ""
    except ValueError:
        raise Refused(400, "the Host header cannot be read") from None
    # Another site's name that has been pointed at this machine would count as the same origin.
    if not request.secure and not is_loopback(host):
        raise Refused(421, "without TLS the panel answers only to a loopback address")
    acts = request.method not in ("GET", "HEAD") or "Upgrade" in request.headers
    if acts and request.headers.get("Origin") != f"{request.scheme}://{request.host}":
        raise Refused(403, "the request does not come from the panel's own page")
    if request.path.startswith("/api/"):
        logged_in(request)


@web.middleware
async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        _check(request)
        return await handler(request)
    except Refused as refusal:
        status, reason = refusal.status, str(refusal)
    except Throttled as error:
        status, reason = 429, str(error)
    except Unreachable as error:
        status, reason = 503, str(error.strerror)
    except InputError as error:
        status, reason = 422, "; ".join(problem.cause for problem in error.problems)
    return web.json_response(answer(False, reason), status=status)


async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


class _Credentials(Body):
    name: str = ""
    password: str = ""
    once: str = ""


@routes.post("/login")
async def log_in(request: web.Request) -> web.Response:
    given, logins = await body_of(request, _Credentials), request.app[DESK].logins
    if given.once:
        key, wrong = logins.take_once(given.once), "this one-time login has been used, or is wrong"
    else:
        key, wrong = (
            await logins.log_in(given.name, given.password, request.remote or ""),
            "wrong name or password",
        )
    if key is None:
        raise Refused(401, wrong)
    response = web.json_response(answer(True))
    response.set_cookie(cookie_name(request), key, httponly=True, samesite="Strict", secure=request.secure)
    return response


@routes.post("/logout")
async def log_out(request: web.Request) -> web.Response:
    request.app[DESK].logins.log_out(request.cookies.get(cookie_name(request), ""))
    response = web.json_response(answer(True))
    response.del_cookie(cookie_name(request))
    return response


@routes.get("/api/me")
async def me(request: web.Request) -> web.Response:
    login = logged_in(request)
    return web.json_response({"name": login.name, "role": login.role, "demo": bool(request.app[DESK].faults)})
