"""The two routes for monitoring. They need no login, and tell nothing of trams, routes or users."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from interlocking.panel.desk import DESK
from interlocking.panel.folding import PRIORITIES, folded
from interlocking.runtime.client import Unreachable, ask
from interlocking.runtime.protocol import Message

routes = web.RouteTableDef()


def _gauge(name: str, text: str, label: str, values: dict[str, float | None]) -> Metric:
    family = GaugeMetricFamily(f"interlocking_{name}", text, labels=[label])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key], value)
    return family


def _seconds(ms: float | None) -> float | None:
    return None if ms is None else ms / 1000


def _alarms(alarms: list[Message]) -> Iterator[Metric]:
    groups = folded(alarms)
    states: dict[str, float | None] = {
        "standing": sum(alarm["standing"] for alarm in alarms),
        "unacknowledged": sum(not alarm["acknowledged_by"] for alarm in alarms),
        "shelved": sum(bool(group["shelved"]) for group in groups),
        "folded": len(alarms) - len(groups),
    }
    yield _gauge("alarms", "Listed alarms.", "state", states)
    text = "Alarms that are neither shelved nor folded under a cause."
    family = GaugeMetricFamily("interlocking_alarms_to_act_on", text, labels=["priority", "state"])
    for priority in PRIORITIES:
        shown = [group for group in groups if group["priority"] == priority and not group["on_shelf"]]
        standing = sum(any(alarm["standing"] for alarm in (group, *group["consequences"])) for group in shown)
        family.add_metric([priority, "standing"], standing)
        family.add_metric([priority, "unacknowledged"], sum(group["new"] for group in shown))
    yield family


@dataclass(frozen=True)
class _Reading:
    status: Message | None
    pages: int

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("interlocking_up", "Whether the runtime is scanning.", bool(self.status))
        yield GaugeMetricFamily("interlocking_panel_pages", "Open pages.", self.pages)
        if not (status := self.status):
            return
        for key, text in (
            ("scans", "Scans"),
            ("overruns", "Late scans"),
            ("restarts", "Restarts of the logic"),
        ):
            yield CounterMetricFamily(
                f"interlocking_{key}", f"{text} since the runtime started.", status[key]
            )
        yield GaugeMetricFamily("interlocking_cycle_seconds", "The scan period.", status["cycle_ms"] / 1000)
        times = {key: _seconds(ms) for key, ms in status["scan_ms"].items()}
        yield _gauge("scan_seconds", "Time of recent scans.", "statistic", times)
        devices, gates, alarms = status["devices"], status["gates"], status["alarms"]
        yield _gauge(
            "device_up", "Whether a device is healthy.", "device", {d["name"]: d["healthy"] for d in devices}
        )
        trips = {device["name"]: _seconds(device["round_trip_ms"]) for device in devices}
        yield _gauge("device_round_trip_seconds", "A device's last round trip.", "device", trips)
        for key in ("connected", "isolated"):
            yield _gauge(
                f"gate_{key}", f"Whether a gate is {key}.", "gate", {g["name"]: g[key] for g in gates}
            )
        yield from _alarms(alarms)
        yield GaugeMetricFamily(
            "interlocking_restrictions", "Standing restrictions.", len(status["restrictions"])
        )


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    desk, status = request.app[DESK], None
    with suppress(Unreachable):
        status = await ask(desk.state, {"type": "status"}) if desk.live.current else None
    if status:
        status["alarms"] = desk.live.folder.causes.marked(status["alarms"])
    body = generate_latest(_Reading(status, len(desk.live.pages)))
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})


@routes.get("/health")
async def health(request: web.Request) -> web.Response:
    current = request.app[DESK].live.current
    return web.json_response({"ok": current}, status=200 if current else 503)
