import pytest
from hypothesis import given
from hypothesis import strategies as st

from interlocking.gate.registers import Refused, Registers
from tests.gate.rig import fresh_board, gate_map, show

MAP = """
modbus_server:
  listen: 127.0.0.1:5502
  healthy: di 0
  heartbeat: ir 0
  exposes: {a: di 1, b: di 2, c: ir 1.0, d: ir 1.15, e: coil 2, f: hr 1.3}
  accepts: {x: coil 0, y: coil 1, z: hr 0.1, w: hr 0.9}
"""
SERVER = gate_map(MAP).spec.modbus_server


def served():
    board = fresh_board(a=False, b=True, c=True, d=True, e=True, f=True)
    registers = Registers(SERVER, board)

    def ask(request, unit=1):
        try:
            return registers.answer(unit, bytes.fromhex(request)).hex(" ")
        except Refused as refusal:
            return refusal.code

    return board, ask


@pytest.mark.parametrize(
    ("request_", "reply", "stale_reply"),
    [
        ("02 0000 0003", "02 01 05", "02 01 00"),
        ("01 0000 0003", "01 01 04", "01 01 00"),
        ("04 0001 0001", "04 02 80 01", "04 02 00 00"),
        ("03 0000 0002", "03 04 00 00 00 08", "03 04 00 00 00 00"),
    ],
)
def test_reads_give_the_state_and_all_false_once_it_is_stale(request_, reply, stale_reply):
    board, ask = served()
    assert ask(request_) == reply
    board.clock_ms.now_ms += 501
    assert ask(request_) == stale_reply


def test_the_heartbeat_counts_states_and_wraps():
    board, ask = served()
    board.states = 0xFFFF
    assert ask("04 0000 0001") == "04 02 ff ff"
    show(board, {})
    assert ask("04 0000 0001") == "04 02 00 00"


@pytest.mark.parametrize(
    ("request_", "tags"),
    [
        ("05 0001 ff00", {"y"}),
        ("05 0001 0000", set()),
        ("0f 0000 0002 01 03", {"x", "y"}),
        ("0f 0000 0002 01 02", {"y"}),
        ("06 0000 0200", {"w"}),
        ("10 0000 0001 02 0202", {"z", "w"}),
    ],
)
def test_writes_set_accepted_tags(request_, tags):
    board, ask = served()
    assert ask(request_) == bytes.fromhex(request_)[:5].hex(" ")
    assert board.take_requests() == tags


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        ("02 0000 0004", 2),  # runs past the last mapped bit
        ("02 ffff 0002", 2),
        ("02 0000 0000", 3),
        ("02 0000 07d1", 3),
        ("03 0000 007e", 3),
        ("02 0000", 3),
        ("02 0000 0001 00", 3),
        ("05 0002 ff00", 2),  # an exposed coil
        ("05 0000 0001", 3),
        ("0f 0000 0003 01 07", 2),  # two accepted coils, then an exposed one
        ("0f 0000 0002 02 0300", 3),
        ("0f 0000 0002", 3),
        ("06 0000 0003", 3),  # an unmapped bit beside an accepted one
        ("10 0000 0002 04 0002 0000", 2),
        ("10 0000 0001 02 00", 3),
        ("17 0063 0001 0000 0001 02 0002", 1),  # read and write together, whose read would fail
        ("16 0000 0000 0002", 1),
        ("08 0001 0000", 1),  # restart communications
        ("2b 0e 01 00", 1),
    ],
)
def test_a_refused_request_gets_its_exception_and_changes_nothing(request_, code):
    board, ask = served()
    assert ask(request_) == code
    assert board.take_requests() == set()


@pytest.mark.parametrize("unit", [0, 2, 255])
def test_other_units_and_broadcasts_are_refused(unit):
    board, ask = served()
    assert ask("05 0000 ff00", unit) == 11
    assert board.take_requests() == set()


def test_a_write_fails_while_the_state_is_stale():
    board, ask = served()
    board.clock_ms.now_ms += 501
    assert ask("05 0000 ff00") == 4


@given(st.integers(0, 23), st.lists(st.sampled_from([0, 0, 0, 1, 2, 3, 255]), max_size=10))
def test_any_request_is_answered_and_only_a_good_write_changes_anything(function, rest):
    board, ask = served()
    reply = ask(bytes([function, *rest]).hex())
    if isinstance(reply, int) or function <= 4:
        assert board.take_requests() == set()
    assert ask("02 0000 0003") == "02 01 05"
