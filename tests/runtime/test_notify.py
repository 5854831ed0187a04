import socket

import pytest

from interlocking.runtime import cycle
from tests.runtime.rig import live, until


def drained(systemd):
    told = []
    with pytest.raises(BlockingIOError):
        while True:
            told.append(systemd.recv(99))
    return told


async def test_the_watchdog_is_fed_by_completed_scans_alone(tmp_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("")  # the kernel picks an abstract name
        systemd.setblocking(False)
        monkeypatch.setenv("NOTIFY_SOCKET", "@" + systemd.getsockname()[1:].decode())
        monkeypatch.setenv("WATCHDOG_USEC", "4000")
        monkeypatch.setattr(cycle, "REST_MS", 0)
        async with live(tmp_path) as rig:
            await rig.scans(30)  # more than the socket holds, which must not make a scan wait
            scan, rig.cycle.channels.scan = rig.cycle.channels.scan, None
            assert drained(systemd)[:2] == [b"READY=1\nWATCHDOG=1", b"WATCHDOG=1"]
            await until(lambda: rig.cycle.health.restarts > 5)
            assert (await rig.ask("status"))["site"] and drained(systemd) == []
            rig.cycle.channels.scan = scan
            await rig.scans(2)
            assert b"WATCHDOG=1" in drained(systemd)
