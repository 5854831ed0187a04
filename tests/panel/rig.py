"""A site's trams, racks, runtime and panel in one process. The trams move in step with the scans."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager
from functools import cache

import aiohttp
import argon2
import yaml

from interlocking import shipped
from interlocking.emulator.desk import Desk
from interlocking.emulator.devices import Devices
from interlocking.emulator.live import LivePlant
from interlocking.emulator.trackside import world_for
from interlocking.field.field import Field
from interlocking.maps.draft import draft_map
from interlocking.maps.iomap import parse_map
from interlocking.panel import server
from interlocking.panel.users import User, editing_users
from interlocking.principles.assemble import build_logic
from interlocking.recorder.query import Filter, entries
from interlocking.recorder.reader import open_record
from interlocking.recorder.store import Retention
from interlocking.runtime import service
from interlocking.site.site import parse_site
from tests.build.builds import build_of

PASSWORD = "a long password"
USERS = {"vera": "viewer", "colin": "controller", "cora": "controller", "mona": "maintainer"}
PATIENCE_S = 60


def quick(name, /, **keys):
    """A shipped site that starts at once, and takes no pause of a loaded machine for a fault."""
    site = yaml.safe_load(shipped.site_path(name).read_text())
    timing = {"release": "50ms", "steady": "20ms", "throw": "30s", "lamp": "30s"}
    return yaml.safe_dump(site | {"cycle": "20ms", "timing": timing} | keys, sort_keys=False)


@cache
def cheap_hash():
    return argon2.PasswordHasher(time_cost=1, memory_cost=8, parallelism=1).hash(PASSWORD)


def write_users(path):
    with editing_users(path) as users:
        users |= {name: User(role=role, password_hash=cheap_hash()) for name, role in USERS.items()}
    return path


async def until(condition):
    async with asyncio.timeout(PATIENCE_S):
        while not (await result if asyncio.iscoroutine(result := condition()) else result):
            await asyncio.sleep(0.01)


class Client:
    """Does what the page does."""

    def __init__(self, session, address):
        self.session, self.address = session, address.rstrip("/")

    async def request(self, method, path, **options):
        options.setdefault("headers", {"Origin": self.address})
        async with self.session.request(method, self.address + path, **options) as response:
            is_json = response.content_type == "application/json"
            return response.status, await (response.json() if is_json else response.text())

    async def get(self, path, **query):
        return await self.request("GET", path, params=query)

    async def post(self, path, **body):
        return await self.request("POST", path, json=body)

    def live(self):
        return self.session.ws_connect(f"{self.address}/api/live", origin=self.address)

    async def key(self):
        async with self.live() as socket:
            return (await socket.receive_json())["key"]

    async def command(self, tag, **more):
        return await self.post("/api/command", key=await self.key(), tag=tag, **more)


class Rig:
    def __init__(self, folder, text, stack):
        self.state, self.users = folder / "state", write_users(folder / "users.yaml")
        self.logic = build_logic(parse_site(text))
        self.world = world_for(self.logic)
        self.plant = LivePlant(self.world)
        self.pace_ms = 300  # of the trams' time, for every second scan
        self.stack = stack
        self.runtime, self.panel = AsyncExitStack(), AsyncExitStack()

    def value(self, tag):
        return self.cycle.state.values[self.cycle.scanner.index[tag]]

    def order(self, line):
        Desk(self.plant, [self.devices]).obey(line)

    def logged(self, *kinds):
        with open_record(self.state) as record:
            return list(entries(record, Filter(kinds=kinds)))

    async def _move(self):
        while True:
            goal = self.cycle.health.scans + 2
            while self.cycle.health.scans < goal:
                await asyncio.sleep(0.01)
            self.world.advance(self.world.now_ms + self.pace_ms)

    async def start_runtime(self):
        field = Field(self.devices.io_map, self.logic.site.spec.cycle)
        running = service.running(build_of(self.logic), field, service.Settings(self.state, Retention()))
        self.cycle = (await self.runtime.enter_async_context(running)).cycle
        self.runtime.callback(asyncio.create_task(self._move()).cancel)
        await until(lambda: self.cycle.health.scans)
        if "site.started" in self.logic.program.index:
            await until(lambda: self.value("site.started"))

    async def restart_runtime(self, text=None):
        """With another version of the site, if one is given. It must have the same inputs and outputs."""
        await self.runtime.aclose()
        self.logic = build_logic(parse_site(text)) if text else self.logic
        await self.start_runtime()

    async def start_panel(self, **settings):
        """In a task of its own, so that a test and its fixture may each start or stop it."""
        address, stop = asyncio.Future(), asyncio.Event()

        async def serve():
            async with server.serve_panel(server.Settings(self.state, self.users, **settings)) as printed:
                address.set_result(printed)
                await stop.wait()

        task = asyncio.create_task(serve())
        await asyncio.wait([task, address], return_when=asyncio.FIRST_COMPLETED)
        self.panel.push_async_callback(lambda: stop.set() or task)
        self.printed = address.result()
        self.address = self.printed.partition("#")[0]

    async def client(self, name=None, **options):
        jar = aiohttp.CookieJar(unsafe=True)
        session = await self.stack.enter_async_context(aiohttp.ClientSession(cookie_jar=jar, **options))
        client = Client(session, self.address)
        if name:
            assert (await client.post("/login", name=name, password=PASSWORD))[0] == 200
        return client

    async def healthy(self, **options):
        client = await self.client(**options)

        async def answers():
            return (await client.get("/health"))[0] == 200

        await until(answers)


@asynccontextmanager
async def running(folder, text, **settings):
    async with AsyncExitStack() as stack:
        rig = Rig(folder, text, stack)
        program = rig.logic.program
        io_map = parse_map(draft_map(program.inputs, program.outputs, stale_after="30s", watchdog="60s"))
        rig.world.advance(1000)
        rig.devices = await stack.enter_async_context(Devices(io_map, rig.plant, free_ports=True))
        stack.push_async_callback(rig.runtime.aclose)
        stack.push_async_callback(rig.panel.aclose)
        await rig.start_runtime()
        await rig.start_panel(**settings)
        await rig.healthy()
        yield rig
