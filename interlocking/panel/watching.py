"""The routes by which any user sees the site, now or in the record."""

import asyncio
import json
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import get_args

from aiohttp import web

from interlocking.panel.desk import DESK, Refused, logged_in, time_of
from interlocking.panel.picture import Picture, version_of
from interlocking.recorder.playback import playback, span, why_at
from interlocking.recorder.query import Filter, entries
from interlocking.recorder.reader import open_record
from interlocking.recorder.rows import EventKind
from interlocking.runtime.asking import why_now
from interlocking.runtime.client import ask
from interlocking.runtime.clock import utc_ms

_MOST_PAGES = 100
_EVENTS, _EVENTS_MS = 200, 24 * 3600 * 1000

routes = web.RouteTableDef()


def _picture(request: web.Request) -> Picture:
    desk, key = request.app[DESK], request.match_info["key"]
    running = desk.live.picture
    picture = running if running and running.key == key else desk.pictures.by_key.get(key)
    if picture is None:
        raise Refused(404, "this version of the site is no longer loaded")
    return picture


async def _forward(request: web.Request, socket: web.WebSocketResponse) -> None:
    with request.app[DESK].live.page() as queue, suppress(ConnectionError, Refused):
        while True:
            text = await queue.get()
            logged_in(request)
            await socket.send_str(text)
    await socket.close()


@routes.get("/api/live")
async def live(request: web.Request) -> web.WebSocketResponse:
    if len(request.app[DESK].live.pages) >= _MOST_PAGES:
        raise Refused(503, "too many pages are open")
    socket = web.WebSocketResponse(heartbeat=20, max_msg_size=1024, compress=False, timeout=1)
    await socket.prepare(request)
    forwarding = asyncio.create_task(_forward(request, socket))
    try:
        await socket.receive()  # the page says nothing, so this is its end
    finally:
        forwarding.cancel()
    return socket


@routes.get("/api/pictures/{key}")
async def picture(request: web.Request) -> web.Response:
    return web.Response(body=_picture(request).body, content_type="application/json")


@routes.get("/api/pictures/{key}/rungs")
async def rungs(request: web.Request) -> web.Response:
    found = await asyncio.to_thread(_picture(request).rungs, request.query.get("subject", ""))
    return web.json_response({"rungs": found})


@routes.get("/api/status")
async def status(request: web.Request) -> web.Response:
    return web.json_response(await ask(request.app[DESK].state, {"type": "status"}))


@routes.get("/api/why")
async def why(request: web.Request) -> web.Response:
    desk, tag, at_ms = request.app[DESK], request.query.get("tag", "")[:200], time_of(request)
    if at_ms is None:
        scanner = desk.current_picture().scanner
        return web.json_response(await why_now(desk.state, scanner, desk.live.fingerprint, tag))
    return web.json_response(await asyncio.to_thread(why_at, desk.state, tag, at_ms))


def _events(state: Path, until_ms: int) -> list[dict[str, object]]:
    with open_record(state) as record:
        found = entries(record, Filter(until_ms - _EVENTS_MS, until_ms, kinds=get_args(EventKind)))
        return [entry._asdict() for entry in reversed(deque(found, _EVENTS))]


@routes.get("/api/events")
async def events(request: web.Request) -> web.Response:
    found = await asyncio.to_thread(_events, request.app[DESK].state, time_of(request) or utc_ms())
    return web.json_response({"events": found})


@routes.get("/api/playback")
async def played_back(request: web.Request) -> web.Response:
    """From `at`, or from the nearest time that the record has."""
    desk, wanted_ms = request.app[DESK], time_of(request) or 0

    def read() -> str:
        first_ms, last_ms = span(desk.state)
        at_ms = min(max(wanted_ms, first_ms), last_ms)
        past = playback(desk.state, at_ms)
        setup, running = past.setup, desk.live.picture
        if running and running.version == version_of(setup.text, setup.fingerprint):
            key = running.key
        else:  # the record keeps no commands, and none can be given to the past
            key = desk.pictures.of(setup.text, setup.file, setup.stored_program, setup.fingerprint, []).key
        scans = [{"utc_ms": s.utc_ms, "on": s.change.on, "off": s.change.off} for s in past.scans]
        times = {"first_ms": first_ms, "last_ms": last_ms, "at_ms": at_ms}
        times_on = {"until_ms": past.until_utc_ms, "next_ms": past.next_utc_ms}
        return json.dumps({"key": key, "values": past.values, "scans": scans, **times, **times_on})

    return web.json_response(text=await asyncio.to_thread(read))
