"""Logging for every process: readable on a terminal, JSON otherwise, and never a reason to wait."""

import atexit
import logging
import os
import queue
import select
import threading
import time
from contextlib import suppress

import structlog
from structlog.typing import EventDict, Processor

from interlocking.files.errors import printable

_QUEUE_LINES = 2000
_FLUSH_S = 1.0


class _Sink:
    """Hands lines to a thread. When their reader stalls, lines are dropped and counted."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._lines: queue.Queue[str] = queue.Queue(_QUEUE_LINES)
        self._dropped = 0
        threading.Thread(target=self._write, name="log", daemon=True).start()
        atexit.register(self._flush)

    def info(self, line: str) -> None:
        try:
            self._lines.put_nowait(line)
        except queue.Full:
            self._dropped += 1

    debug = warning = error = critical = exception = info

    def _write(self) -> None:
        while True:
            data = (self._lines.get() + "\n").encode(errors="backslashreplace")
            # Not through sys.stderr, whose lock a stalled write would hold against the interpreter's exit.
            with suppress(OSError):
                while data:
                    select.select([], [self._descriptor], [])
                    data = data[os.write(self._descriptor, data) :]
            if self._dropped and self._lines.empty():
                dropped, self._dropped = self._dropped, 0
                structlog.get_logger().warning("log lines dropped", count=dropped)
            self._lines.task_done()

    def _flush(self) -> None:
        deadline = time.monotonic() + _FLUSH_S
        while self._lines.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.005)


class _Libraries(logging.Handler):
    """Brings the standard library's logging into the same stream."""

    def emit(self, record: logging.LogRecord) -> None:
        logger = structlog.get_logger(library=record.name)
        write = logger.error if record.levelno >= logging.ERROR else logger.warning
        write(record.getMessage(), exc_info=record.exc_info)


def _plain_text(_logger: object, _level: str, event: EventDict) -> EventDict:
    return {k: printable(v) if isinstance(v, str) and k != "exception" else v for k, v in event.items()}


def start_logging(descriptor: int = 2) -> None:
    """Call once in a process. Then log with `structlog.get_logger()`."""
    processors: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
        structlog.processors.format_exc_info,
    ]
    if os.isatty(descriptor):
        plain = structlog.dev.plain_traceback
        colours = not os.environ.get("NO_COLOR")
        processors += [_plain_text, structlog.dev.ConsoleRenderer(colors=colours, exception_formatter=plain)]
    else:
        processors.append(structlog.processors.JSONRenderer())
    sink = _Sink(descriptor)
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
        logger_factory=lambda *_: sink,
    )
    logging.basicConfig(handlers=[_Libraries()], level=logging.WARNING, force=True)
    for library in ("pymodbus", "asyncua"):
        # They log every failed request. The drivers log each change of a device's state once.
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)
