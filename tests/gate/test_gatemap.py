import pytest

from interlocking.files.errors import InputError
from interlocking.gate.gatemap import load_gate_map
from tests.gate.rig import gate_map

MODBUS = "modbus_server:\n  listen: 127.0.0.1:5502\n  "
OPCUA = "opcua_server:\n  listen: 127.0.0.1:4841\n  "
RACK = "devices:\n  rack: {protocol: modbus, host: 127.0.0.1, watchdog: none, outputs: {a: coil 0}"


def test_the_example_loads_as_it_stands(shared):
    loaded = load_gate_map(shared / "examples/bench.traffic.yaml")
    loaded.require_fit(["lower_motor"], ["lamp_test"])
    server = loaded.spec.modbus_server
    assert (server.listen, server.accept_for, str(server.healthy)) == (("127.0.0.1", 5502), 2000, "di 0")


def test_by_default_only_this_machine_may_connect():
    assert all(network.is_loopback for network in gate_map(MODBUS).spec.modbus_server.allow)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "no way out"),
        ("modbus_server: {healthy: di 0}", 3, "listen"),  # never every interface by default
        ("modbus_server: {listen: 5502}", 3, "not an IP address and a port"),
        ("modbus_server: {listen: '127.0.0.1:65536'}", 3, "not an IP address and a port"),
        (MODBUS + "allow: [controller]", 5, "not an IP address or a network"),
        (MODBUS + "allow: []", 5, "allow"),
        (MODBUS + "healthy: di 0\n  exposes: {a: di 0}", 6, "di 0 is used for both healthy and a"),
        (MODBUS + "exposes: {a: ir 0}", 5, "needs a bit"),
        (MODBUS + "exposes: {a: nsu=urn:x;s=A}", 5, "not a Modbus address"),
        (MODBUS + "accepts: {a: di 0}", 5, "cannot write di 0"),
        (MODBUS + "accepts: {a: hr 0.0}\n  exposes: {b: hr 0.1}", 6, "accepted tags only"),
        (MODBUS + "heartbeat: di 3", 5, "whole register"),
        (MODBUS + "heartbeat: ir 0\n  exposes: {a: ir 0.1}", 6, "is the heartbeat"),
        (MODBUS + "exposes: {healthy: di 1}", 5, "the gate's own tag"),
        (MODBUS + "accept_for: 0s", 5, "accept_for"),
        (OPCUA + "exposes: [a]", 3, "needs 'certificate', 'private_key', 'trust'"),
        (OPCUA + "security: none\n  accepts: [a]", 6, "'accepts' needs 'security: sign-and-encrypt'"),
        (OPCUA + "security: none\n  exposes: [a, a]", 6, "listed twice"),
        (RACK + ", inputs: {b: di 0}}\n" + MODBUS + "accepts: {b: coil 0}", 7, "one writer"),
        (RACK + "}\nmin_pulse: {A: 1s}", 5, "did you mean 'a'"),
        (RACK + ", stale_after: 10ms}", 4, "at least 3 cycles"),
        (RACK.replace("watchdog: none, ", "") + "}", 4, "must state its watchdog"),
    ],
)
def test_a_fault_is_named_with_its_line(text, line, cause):
    with pytest.raises(InputError, match=rf"gate.yaml:{line}: .*{cause}"):
        gate_map(text)


def test_a_tag_must_be_one_that_the_site_lets_pass_that_way():
    loaded = gate_map(MODBUS + "exposes: {lamp: di 0}\n  accepts: {motor: coil 0}")
    with pytest.raises(InputError) as caught:
        loaded.require_fit(["lamps", "motor"], [])
    first, second = caught.value.problems
    assert first.place.line == 5 and "did you mean 'lamps'" in first.cause
    assert second.place.line == 6 and "accepts" in second.cause
