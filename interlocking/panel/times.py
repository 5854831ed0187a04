"""The routes that turn a typed time into an instant, and that tell from the record when a call began."""

import asyncio
from pathlib import Path

from aiohttp import web

from interlocking.files.zones import zone
from interlocking.panel.desk import DESK, Refused, time_of
from interlocking.recorder.reader import open_record
from interlocking.recorder.wording import parse_time_ms

_LOOK_BACK_MS = 24 * 3600 * 1000
_MOST_TAGS = 100
# After one of these nothing is known of what went before. Others only repeat the state.
_FRESH_START = (
    "kind != 'scan' AND kind = 'checkpoint' AND id <= ? AND json_extract(body, '$.cause') != 'interval'"
)
_CHANGE = "id BETWEEN ? AND ? AND kind = 'scan' AND (instr(body, ?) OR instr(body, ?))"

routes = web.RouteTableDef()


@routes.get("/api/time")
async def typed_time(request: web.Request) -> web.Response:
    try:
        site_zone = zone(request.query.get("zone", "UTC")[:100])
        return web.json_response({"at_ms": parse_time_ms(request.query.get("text", "")[:100], site_zone)})
    except (ValueError, OverflowError) as error:
        raise Refused(422, str(error)) from None


def last_changes(state: Path, tags: list[str], at_ms: int) -> dict[str, tuple[int, bool]]:
    """Since when each tag had been as it was at a time, and whether that is exact or it may have been longer."""
    with open_record(state) as record:
        rows = record.lead_up(at_ms)
        index, last = record.setup(rows[0].subject).program.index, rows[-1].id
        recent = "SELECT id FROM rows WHERE utc_ms >= ? ORDER BY utc_ms, id LIMIT 1"
        (oldest,) = record.database.execute(recent, (at_ms - _LOOK_BACK_MS,)).fetchone() or (last,)
        start = record.last(_FRESH_START, last)
        first = next(record.rows("id >= ?", max(min(oldest, last), start.id if start else 0)))
        found = {}
        for tag in filter(index.__contains__, tags):
            row = record.last(_CHANGE, first.id, last, f"+{index[tag]} ", f"-{index[tag]} ")
            found[tag] = (row.utc_ms, True) if row else (first.utc_ms, False)
        return found


@routes.get("/api/changes")
async def changes(request: web.Request) -> web.Response:
    tags = request.query.get("tags", "").split()[:_MOST_TAGS]
    found = await asyncio.to_thread(last_changes, request.app[DESK].state, tags, time_of(request) or 0)
    return web.json_response({"changes": found})
