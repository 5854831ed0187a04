import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

DEPLOY = Path(__file__).parents[2] / "deploy"
UNITS = ["interlocking.service", "interlocking-gate@road.service", "interlocking-panel.service"]


@pytest.fixture
def units(tmp_path):
    """The units, with a program that exists in place of the installed one."""
    for unit in UNITS:
        text = (DEPLOY / "systemd" / unit.replace("@road", "@")).read_text()
        (tmp_path / unit).write_text(
            text.replace("/opt/interlocking/current/venv/bin/interlocking", shutil.which("true"))
        )
    return tmp_path


@pytest.mark.parametrize("unit", UNITS)
def test_a_unit_verifies_and_is_hardened(units, unit, program_path):
    analyze = program_path("systemd-analyze")
    verified = subprocess.run([analyze, "verify", units / unit], capture_output=True, text=True)
    assert verified.returncode == 0 and "interlocking" not in verified.stdout + verified.stderr
    rated = subprocess.run(
        [analyze, "security", "--offline=true", units / unit], capture_output=True, text=True
    )
    assert float(re.search(r"exposure level for \S+: ([\d.]+)", rated.stdout)[1]) <= 3.0


@pytest.mark.parametrize("unit", UNITS)
def test_a_unit_uses_only_options_that_its_command_has(units, unit, cli):
    start = re.search(r"ExecStart=\S+ (.*)", (units / unit).read_text().replace("\\\n", ""))[1].split()
    known = cli(start[0], "--help", env=os.environ | {"COLUMNS": "200", "TERM": "dumb"}).stdout.split()
    assert {word for word in start if word.startswith("--")} <= set(known)


def test_the_firewall_example_parses(tmp_path, program_path):
    """Only checked, never loaded. Without privileges nft parses the file and then cannot reach the kernel."""
    text = re.sub(r'"(interlocking|ilgate-traffic)"', '"nobody"', (DEPLOY / "nftables.conf").read_text())

    def complaints(rules):
        (tmp_path / "rules").write_text(rules)
        checked = subprocess.run(
            [program_path("nft"), "--check", "-f", tmp_path / "rules"], capture_output=True, text=True
        )
        return [
            line for line in checked.stderr.splitlines() if "Error" in line and "not permitted" not in line
        ]

    assert complaints(text) == []
    assert complaints(text.replace("$FIELD", "$FEILD"))
