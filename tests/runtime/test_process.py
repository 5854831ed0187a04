"""The `run` command in a process of its own, against emulated racks."""

import asyncio
import json
import os
import signal
import socket
import time
from contextlib import suppress

from interlocking.ladder.store import fingerprint
from interlocking.runtime.clock import utc_ms
from tests.runtime.rig import BENCH, LINE, logged, racks, until


async def lit(rig):
    rig.plant["button"] = True
    await until(lambda: rig.plant["lamp"])


async def test_sigterm_turns_off_without_the_watchdog_and_a_second_runtime_is_refused(tmp_path, cli):
    async with racks(tmp_path, BENCH, watchdog="60s") as rig, rig.process() as process:
        await lit(rig)
        (rig.state / "lock").rename(tmp_path / "lock")
        without_lock = await asyncio.to_thread(cli, *rig.arguments())
        (tmp_path / "lock").replace(rig.state / "lock")
        for second in (without_lock, await asyncio.to_thread(cli, *rig.arguments())):
            assert second.returncode == 2 and "another runtime" in second.stderr
        status = await asyncio.to_thread(cli, "status", "--state", rig.state)
        assert fingerprint(rig.logic.program) in status.stdout and "rack1 ok" in status.stdout
        why = await asyncio.to_thread(cli, "why", "lamp", "--state", rig.state)
        assert why.stdout.startswith("lamp on: button on")
        assert [change.on for change in rig.devices["rack1"].history] == [True]
        process.terminate()
        assert await process.wait() == 0
        assert not rig.plant["lamp"]
    assert rig.log_lines()[0]["fingerprint"] == fingerprint(rig.logic.program)
    gone = cli("status", "--state", rig.state)
    assert gone.returncode == 2 and "no runtime is listening" in gone.stderr


async def test_sigkill_ends_in_all_off_a_record_that_replays_and_no_lost_restriction(tmp_path, cli):
    async with racks(tmp_path, LINE, watchdog="2s") as rig:
        async with rig.process() as process:
            await lit(rig)
            lit_ms = utc_ms()
            await until(lambda: json.loads((rig.state / "record.seal").read_text())["utc_ms"] > lit_ms)
            assert (await rig.command("B.block"))["ok"]
            process.kill()
            await until(lambda: not rig.plant["lamp"])
        assert logged(rig.state, tags=("lamp",))[0].value
        assert cli("replay", "--state", rig.state).returncode == 0
        async with rig.process() as process:
            assert await rig.restrictions() == {"B.blocked"}
            assert "runtime restarted" in await rig.alarms()
            await lit(rig)
            process.terminate()
            await process.wait()
    assert "without a stop" in logged(rig.state, kinds=("stop",))[0].text
    assert cli("replay", "--state", rig.state).returncode == 0


async def test_after_sigstop_and_sigcont_no_old_output_is_written(tmp_path):
    async with racks(tmp_path, BENCH, watchdog="2s") as rig, rig.process() as process:
        await lit(rig)
        process.send_signal(signal.SIGSTOP)
        await until(lambda: not rig.plant["lamp"])
        await asyncio.sleep(0.1)
        continued_s = time.monotonic()
        process.send_signal(signal.SIGCONT)
        await lit(rig)
        # The button was held throughout, so only a timer that started afresh can have lit the lamp.
        first = next(change for change in rig.devices["rack1"].history if change.at_s > continued_s)
        assert first.at_s - continued_s >= 0.3
        assert (await rig.ask("status"))["restarts"] >= 1


async def test_systemd_is_told_of_readiness_and_fed_while_the_log_is_stalled(tmp_path):
    unread, stalled = os.pipe()
    os.set_blocking(stalled, False)
    with suppress(BlockingIOError):
        while True:
            os.write(stalled, b"x" * 4096)
    os.set_blocking(stalled, True)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.setblocking(False)
        env = os.environ | {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "200000"}

        async def told():
            return await asyncio.wait_for(asyncio.get_running_loop().sock_recv(systemd, 99), 30)

        async with racks(tmp_path, BENCH) as rig, rig.process(env=env, stderr=stalled) as process:
            assert [await told() for _ in range(3)] == [b"READY=1\nWATCHDOG=1", b"WATCHDOG=1", b"WATCHDOG=1"]
            process.terminate()
            while await told() != b"STOPPING=1":
                pass
            assert await process.wait() == 0
    os.close(unread)
    os.close(stalled)


async def test_warnings_are_logged_and_a_timed_run_ends(tmp_path, cli):
    async with racks(tmp_path, BENCH) as rig:
        arguments = rig.arguments()
        lines = (tmp_path / "map.yaml").read_text().splitlines()
        unguarded = ["    watchdog: none" if "watchdog" in line else line for line in lines]
        (tmp_path / "map.yaml").write_text("\n".join(unguarded))
        result = await asyncio.to_thread(cli, *arguments, "--for", "200ms", "--keep", "47h")
    assert result.returncode == 0
    assert "rack1 has no watchdog" in result.stderr and "less than 48 hours" in result.stderr


async def test_only_the_logic_that_was_proved_is_run(tmp_path, cli):
    async with racks(tmp_path, BENCH + "never: {unasked: lamp and not button}\n") as rig:
        arguments = [*rig.arguments(), "--proof", tmp_path / "proof.json"]
    site = tmp_path / "site.yaml"
    (tmp_path / "proof.json").write_text(cli("prove", site, "--format", "json", cwd=tmp_path).stdout)
    assert cli(*arguments, "--dry-run").stdout.endswith("Bench would run\n")
    site.write_text(site.read_text().replace("ton(", "tof("))
    refused = cli(*arguments, "--for", "1s")
    assert refused.returncode == 2 and "prove it again" in refused.stderr
    assert not rig.state.exists()
