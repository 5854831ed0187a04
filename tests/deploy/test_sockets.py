"""The kernel's own verdict on who can open what, with the modes that the runtime's unit sets."""

import grp
import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.runtime.rig import BENCH, racks, until

UNIT = (Path(__file__).parents[2] / "deploy/systemd/interlocking.service").read_text()
STRANGER = 61234
TRY = """
import os, socket, sys
os.chdir("/")
os.setgroups([])
os.setgid(int(sys.argv[2]))
os.setuid(int(sys.argv[3]))
for name in sys.argv[4:]:
    try:
        path = f"{sys.argv[1]}/{name}"
        socket.socket(socket.AF_UNIX).connect(path) if name.endswith(".sock") else os.open(path, os.O_RDONLY)
        print(name)
    except PermissionError:
        pass
"""


def mode(setting):
    return int(re.search(rf"^{setting}=(\d+)", UNIT, re.MULTILINE)[1], 8)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")
async def test_a_gates_user_opens_its_own_socket_and_nothing_else():
    # Two groups that every Debian has stand in for those of the installer: d + aemon, and d + isk.
    site = BENCH + "gates: {aemon: {exposes: [lamp]}, isk: {exposes: [button]}}\n"
    with TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o755)
        async with racks(Path(folder), site) as rig:
            rig.state.mkdir()
            rig.state.chmod(mode("StateDirectoryMode"))
            async with rig.process("--gate-groups", "d", umask=mode("UMask")):
                await until((rig.state / "record.seal").exists)
                names = [path.name for path in rig.state.iterdir() if path.suffix != ".new"]

                def opened(gid):
                    command = [sys.executable, "-c", TRY, rig.state, str(gid), str(STRANGER), *names]
                    return set(subprocess.check_output(command, text=True).split())

                assert opened(grp.getgrnam("daemon").gr_gid) == {"gate-aemon.sock"}
                assert opened(STRANGER) == set()
                panel = opened(os.getegid())
                assert {"control.sock", "record.sqlite"} <= panel
                assert not {"lock", "gate-aemon.sock"} & panel
