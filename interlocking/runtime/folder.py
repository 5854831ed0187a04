"""The state folder, which belongs to one runtime at a time."""

import fcntl
import grp
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from interlocking.files.errors import unusable
from interlocking.recorder.rows import RECORD, SEAL
from interlocking.runtime.protocol import address, control_socket

LOCK = "lock"


def _answers(path: Path) -> bool:
    with suppress(OSError), socket.socket(socket.AF_UNIX) as probe, address(path) as name:
        probe.settimeout(1)
        probe.connect(name)
        return True
    return False


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """The kernel holds the lock, so it ends with the process however that ends."""
    if folder.exists() and not folder.is_dir():
        raise unusable(folder, "this is a file, not a state folder")
    folder.mkdir(parents=True, exist_ok=True)
    with os.fdopen(os.open(folder / LOCK, os.O_RDWR | os.O_CREAT, 0o600), "rb") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            taken = _answers(control_socket(folder))  # someone may have deleted the first runtime's lock
        except BlockingIOError:
            taken = True
        if taken:
            raise unusable(folder, "another runtime is using this state folder")
        yield


def was_used(folder: Path) -> bool:
    """Whether logic has ever run here. An empty lock shows only that a start was tried."""
    return (folder / LOCK).stat().st_size > 0 or any((folder / name).exists() for name in (RECORD, SEAL))


def mark_used(folder: Path) -> None:
    with (folder / LOCK).open("r+") as lock:
        lock.write(f"{os.getpid():<10}\n")
        lock.flush()
        os.fsync(lock.fileno())


@contextmanager
def listen(path: Path, group: str | None = None) -> Iterator[socket.socket]:
    """A socket that only this user and one group can open."""
    path.unlink(missing_ok=True)
    with socket.socket(socket.AF_UNIX) as listener:
        with address(path) as name:
            listener.bind(name)
        try:
            if group:
                _give(path, group)
            path.chmod(0o660)
            listener.listen(128)  # only now can anyone connect
            listener.setblocking(False)
            yield listener
        finally:
            with suppress(OSError):
                path.unlink()


def _give(path: Path, group: str) -> None:
    try:
        os.chown(path, -1, grp.getgrnam(group).gr_gid)
    except KeyError:
        raise unusable(path, f"there is no group '{group}' to give it to") from None
    except PermissionError:
        raise unusable(path, f"this user is not in the group '{group}'") from None
