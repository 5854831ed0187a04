"""Tells systemd that the runtime is ready, and that it is still completing scans. See sd_notify(3)."""

import os
import socket
from contextlib import suppress


class Notifier:
    """Does nothing outside systemd."""

    def __init__(self) -> None:
        name = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + name[1:] if name.startswith("@") else name
        limit_us = os.environ.get("WATCHDOG_USEC", "")
        self._feed_ms = int(limit_us) // 4000 if limit_us.isdecimal() else 1000
        self._due_ms = 0
        self._ready = False

    def scanned(self, now_ms: int) -> None:
        """Call after a completed scan, and from nowhere else."""
        if now_ms >= self._due_ms and self._send("WATCHDOG=1" if self._ready else "READY=1\nWATCHDOG=1"):
            self._ready, self._due_ms = True, now_ms + self._feed_ms

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def _send(self, text: str) -> bool:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.setblocking(False)
                return channel.sendto(text.encode(), self._address) > 0
        return False
