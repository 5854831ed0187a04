import json
import os
import pty
import subprocess
import sys

START = "import structlog, sys; from interlocking.runtime.logs import start_logging; start_logging()\n"


def test_a_stalled_reader_costs_lines_and_no_wait():
    flood = "for n in range(6000): structlog.get_logger().info('x' * 100, n=n)\nprint(flush=True); input()"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", START + flood], **pipes) as process:
        process.stdout.readline()
        for kept, line in enumerate(map(json.loads, process.stderr)):
            if line["event"] == "log lines dropped":
                assert kept + line["count"] == 6000
                break
        process.communicate(b"\n")


def test_a_terminal_gets_readable_lines_in_which_text_stays_text():
    screen, terminal = pty.openpty()
    say = "structlog.get_logger().warning('alarm\\x1b[2J', name='S1')"
    subprocess.run([sys.executable, "-c", START + say], stderr=terminal, env=os.environ | {"NO_COLOR": "1"})
    shown = os.read(screen, 9999).decode()
    os.close(screen)
    os.close(terminal)
    assert "name=S1" in shown and "\x1b" not in shown
