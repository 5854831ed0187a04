import csv

from interlocking.gate.schedule import schedule_text
from interlocking.ladder.program import Meaning, Program
from tests.gate.rig import gate_map


def test_the_example_gives_every_bit(cli, shared):
    examples = shared / "examples"
    result = cli("schedule", examples / "bench.yaml", examples / "bench.traffic.yaml", "--format", "csv")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [(row["Address"], row["Tag"], row["Direction"], row["Failed state"]) for row in rows] == [
        ("di 0", "healthy", "from the interlocking", "0"),
        ("di 1", "lower_motor", "from the interlocking", "0"),
        ("coil 0", "lamp_test", "to the interlocking", "off"),
    ]


def test_wiring_that_does_not_fail_safe_is_said_so_and_text_stays_text():
    loaded = gate_map("""
devices:
  cabinet:
    protocol: modbus
    host: 127.0.0.1
    watchdog: none
    inputs: {flag: {at: di 0, invert: true}}
    outputs: {call: coil 0}
min_pulse: {call: 500ms}
opcua_server: {listen: "127.0.0.1:4841", security: none, exposes: [call]}
""")
    program = Program((), meanings={"call": Meaning("a tram calls", "no tram calls")})
    text = schedule_text(loaded, program, "High\x1b[2J Street")
    for fact in ("HOLDS", "ON if its wire is cut", "at least 500ms", "a tram calls", "BadNoCommunication"):
        assert fact in text
    assert "\x1b" not in text
