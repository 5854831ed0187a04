"""The report of a shift or a month, for any user."""

import asyncio
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import tzinfo
from pathlib import Path
from threading import BoundedSemaphore
from urllib.parse import urlencode

from aiohttp import web

from interlocking.files.errors import InputError
from interlocking.panel.desk import DESK
from interlocking.recorder.reader import LAST_ID, open_record
from interlocking.recorder.wording import local, parse_month_ms, parse_time_ms, utc_text
from interlocking.report.gather import gather
from interlocking.report.page import STYLE, as_html, as_refusal
from interlocking.report.sheet import as_csv

# A thread of its own makes one report at a time, and so never holds up playback or "why".
_MAKER = ThreadPoolExecutor(1, "report")
_PLACES = BoundedSemaphore(3)  # for the one being made, and those that wait

routes = web.RouteTableDef()


def _span_ms(asked: Mapping[str, str], zone: tzinfo) -> tuple[int, int]:
    if asked["month"]:
        return parse_month_ms(asked["month"], zone)
    since_ms = parse_time_ms(asked["since"], zone) if asked["since"] else 0
    until_ms = parse_time_ms(asked["until"], zone) if asked["until"] else LAST_ID
    if since_ms > until_ms:
        raise ValueError("the start is later than the end")
    return since_ms, until_ms


def _refusal(status: int, reason: str, asked: Mapping[str, str]) -> web.Response:
    return web.Response(status=status, text=as_refusal(reason, asked), content_type="text/html")


def _made(state: Path, asked: Mapping[str, str]) -> web.Response:
    with open_record(state) as record:
        zone = record.zone
        try:
            span = _span_ms(asked, zone)
        except ValueError as error:
            return _refusal(400, str(error), asked)
        report = gather(record, *span)
    since_ms, until_ms = report.asked_ms
    if asked["format"] == "csv":
        name = f"report-{local(since_ms, zone):%Y-%m-%d-%H%M}.csv"
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return web.Response(text=as_csv(report), content_type="text/csv", headers=headers)
    # The download is of the span on the page, however much later it is asked for.
    download = urlencode({"since": utc_text(since_ms), "until": utc_text(until_ms), "format": "csv"})
    return web.Response(text=as_html(report, {**asked, "csv": download}), content_type="text/html")


@routes.get("/api/report")
async def report(request: web.Request) -> web.Response:
    asked = {key: request.query.get(key, "")[:100].strip() for key in ("since", "until", "month", "format")}
    if not _PLACES.acquire(blocking=False):
        return _refusal(503, "other reports are being made; ask again in a moment", asked)
    making = _MAKER.submit(_made, request.app[DESK].state, asked)
    making.add_done_callback(lambda _: _PLACES.release())
    try:
        return await asyncio.wrap_future(making)
    except InputError as error:
        return _refusal(422, "; ".join(problem.cause for problem in error.problems), asked)


@routes.get("/api/report.css")
async def style(_request: web.Request) -> web.FileResponse:
    return web.FileResponse(STYLE)
