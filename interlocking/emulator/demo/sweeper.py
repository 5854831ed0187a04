"""A process that outlives the demo just long enough to clear up after it, however the demo ends.

It leads the process group of the demo's children. Its standard input, on which the demo names each of them,
closes when the demo is gone.
"""

import os
import shutil
import signal
import sys
import time

_GRACE_S = 3.0


def _is_alive(pid: int) -> bool:
    try:
        return os.getpgid(pid) == os.getpid()
    except ProcessLookupError:
        return False


def sweep(folder: str) -> None:
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    children = [int(line) for line in sys.stdin]
    os.killpg(os.getpid(), signal.SIGTERM)
    deadline_s = time.monotonic() + _GRACE_S
    while any(map(_is_alive, children)) and time.monotonic() < deadline_s:
        time.sleep(0.05)
    shutil.rmtree(folder, ignore_errors=True)
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    sweep(sys.argv[1])
