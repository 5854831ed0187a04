"""A runtime and a gate as real processes, for tests and benchmarks."""

import signal
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def process(log, *arguments):
    command = [sys.executable, "-m", "interlocking", *map(str, arguments), "--for", "5min"]
    with log.open("a") as stream, subprocess.Popen(command, stdout=stream, stderr=stream) as child:
        try:
            yield child
        finally:
            child.send_signal(signal.SIGCONT)
            child.terminate()
    assert "Traceback" not in log.read_text()
