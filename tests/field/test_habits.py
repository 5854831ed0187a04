"""Modbus devices as they are sold."""

import math

import pytest

from interlocking.field.driver import DeviceError
from interlocking.field.framing import Frame, pack_rtu, split_rtu
from interlocking.files.errors import InputError
from interlocking.maps.consistency import warnings_of
from interlocking.maps.iomap import parse_map
from interlocking.maps.schema import Input
from tests.field.rig import (
    BECKHOFF,
    CYCLE_S,
    GENERIC,
    HEARTBEAT,
    PROFILES,
    WAGO,
    map_of,
    rack,
    rigged,
    virtual,
)

TWO_COILS = "x: coil 0, y: coil 1"
SPREAD = "a: ir 0.0, b: ir 10.0, c: ir 20.0"


def always(_):
    return {"x": True, "y": True}


def one(inputs="a: di 0", outputs=TWO_COILS, watchdog=WAGO, more=""):
    return map_of(rack("r", 1, inputs, outputs, watchdog, more))


@pytest.mark.parametrize("watchdog", PROFILES.values(), ids=PROFILES)
@pytest.mark.parametrize(
    ("habit", "key"),
    [
        ("writes single", "writes: single"),
        ("writes multiple", "writes: multiple"),
        ("read-max 16", "read_max: 16"),
        ("one-answer", ""),
        ("mend", "framing: rtu"),
    ],
)
@virtual
async def test_a_habit_is_served_and_the_watchdog_still_guards(habit, key, watchdog):
    async with rigged(one(SPREAD, watchdog=watchdog, more=key), {"c": True}, always, healthy=False) as rig:
        rig.devices.inject("r", habit)
        await rig.healthy()
        await rig.holds(
            lambda: rig.plant["x"] and rig.plant["y"] and rig.image["c"] and not rig.image["b"], 0.6
        )
        rig.devices.inject("r", "silence")
        await rig.until(lambda: not rig.plant["x"], 0.6)


@pytest.mark.parametrize(
    ("habit", "more", "cure"),
    [
        ("writes single", "", "'writes: single'"),
        ("writes multiple", "", "'writes: multiple'"),
        ("read-max 16", "", "'read_max: 16'"),
        ("exception 11", "", "'unit'"),
        ("silence", "", "'framing'"),
    ],
)
@virtual
async def test_a_refusal_names_the_key_that_cures_it(habit, more, cure):
    async with rigged(one(SPREAD, more=more), logic=always, healthy=False) as rig:
        rig.devices.inject("r", habit)
        await rig.until(lambda: rig.health("r").state == "down")
        await rig.holds(lambda: cure in rig.health("r").cause, 1)


@virtual
async def test_the_map_is_not_blamed_for_a_rack_that_has_answered():
    async with rigged(one(), logic=always) as rig:
        rig.devices.inject("r", "silence")
        await rig.until(lambda: rig.health("r").state == "down")
        await rig.holds(lambda: "'framing'" not in rig.health("r").cause, 3)


@virtual
async def test_the_alarm_says_when_a_rack_is_too_slow_for_its_times():
    async with rigged(one(more="writes: single"), logic=always) as rig:
        rig.devices.inject("r", "delay 50ms")
        await rig.until(lambda: "the times cannot work: writing took" in rig.health("r").cause, 2)


def test_a_generic_coupler_is_read_back_at_its_offset():
    device = parse_map(one(watchdog=GENERIC.replace("}", ", readback_offset: 512}"))).devices["r"]
    assert str(device.readback_of(device.outputs["y"])) == "coil 513"


@virtual
async def test_single_writes_turn_off_before_they_turn_on():
    async with rigged(one(more="writes: single"), logic=lambda i: {"x": i["a"], "y": not i["a"]}) as rig:
        rig.plant["a"] = True
        await rig.until(lambda: rig.plant["x"])
        assert [(tag, on) for _, tag, on in rig.devices["r"].history] == [
            ("y", True),
            ("y", False),
            ("x", True),
        ]


@pytest.mark.parametrize(("other_bits", "left"), [("keep", 0xFF00), ("clear", 0)])
@virtual
async def test_a_map_can_keep_the_other_bits_of_a_register(other_bits, left):
    watchdog = HEARTBEAT.replace("coil 15", "hr 5.1")
    text = one(outputs="x: hr 4.0", watchdog=watchdog, more=f"other_bits: {other_bits}")
    async with rigged(text, logic=always, healthy=False) as rig:
        device = rig.devices["r"]
        device.spare = {("hr", 4): 0xFF00, ("hr", 5): 0xFF00}
        await rig.healthy()
        assert device.read(3, 4, 1, "") == [left | 1] and device.spare["hr", 5] == left
        await rig.field.stop()
        assert device.read(3, 4, 1, "") == [left]


def test_a_register_taken_whole_and_a_word_order_left_out_are_warned_of():
    def warnings(*arguments, **options):
        return list(warnings_of(parse_map(one(*arguments, watchdog=GENERIC, **options)).devices["r"]))

    ((keys, cause),) = warnings(outputs="x: hr 4.0, y: hr 4.1")
    assert keys == ("outputs", "x") and "hr 4 is taken whole, and its other 14 bits" in cause
    assert not warnings(outputs="x: hr 4.0", more="other_bits: clear")
    assert not warnings(outputs=", ".join(f"x{bit}: hr 4.{bit}" for bit in range(16)))
    assert "high_first" in warnings("a: {at: ir 0, type: int32, above: 1}")[0][1]


@pytest.mark.parametrize(
    ("keys", "words", "level"),
    [
        ("type: int16", [0xFFFE], -2),
        ("type: uint16", [0xFFFE], 65534),
        ("type: int32", [0xFFFE, 0x0001], -131071),
        ("type: uint32, word_order: low_first", [0x0001, 0xFFFE], 0xFFFE0001),
        ("type: float32", [0x4088, 0x0000], 4.25),
        ("type: float32, word_order: low_first", [0x999A, 0x3E99], 0.3),
    ],
)
@virtual
async def test_a_level_is_read_by_its_type_and_in_one_request(keys, words, level):
    point = f"{{at: ir 1, {keys}, above: {level - 0.01}, below: {level + 0.01}}}"
    async with rigged(one(f"b: ir 0.0, a: {point}", "", more="read_max: 2"), {"a": level}) as rig:
        device, asked = rig.devices["r"], set()
        assert device.read(4, 1, len(words), "") == words
        read = device.read
        device.read = lambda function, *span: asked.add(span[:2]) or read(function, *span)
        await rig.holds(lambda: rig.image["a"], 2 * CYCLE_S)
        assert asked == ({(0, 1), (1, 2)} if len(words) == 2 else {(0, 2)})


@pytest.mark.parametrize("level", [math.nan, math.inf, -math.inf])
@virtual
async def test_what_is_not_a_finite_number_is_invalid(level):
    assert Input(at="di 0").judge(level) == "not a finite number"
    async with rigged(one("a: {at: ir 0, type: float32, above: 1}", ""), {"a": 2.0}) as rig:
        rig.plant["a"] = level
        await rig.until(lambda: rig.health("r").cause == "a: not a finite number", 1)
        assert not rig.image["a"] and not rig.image["a.valid"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (one().replace("127.0.0.1", "127.000.000.010"), "no leading zeros"),
        (one().replace("127.0.0.1", "127.0.0.300"), "from 0 to 255"),
        (one().replace("127.0.0.1", "'127.1'"), "four numbers"),
        (one().replace("127.0.0.1", "'0x7f000001'"), "four numbers"),
        (one().replace("127.0.0.1", "'127.0.0.1:5020'"), "under 'port'"),
        (one().replace("127.0.0.1", "'1:2:3'"), "not a host"),
        (one(more="framing: rtu, unit: 0"), "every unit"),
        (one() + rack("s", 1, "b: di 0", more="unit: 2, framing: rtu"), "the same 'framing'"),
        (one(more="other_bits: keep"), "as coils"),
        (one("a: {at: di 0, type: int16}"), "needs 'above'"),
        (one("a: {at: ir 0, above: 1, word_order: low_first}"), "32 bits"),
        (one("a: {at: ir 0, above: 1, type: uint16, signed: true}"), "contradicts"),
        (one("a: {at: ir 65535, above: 1, type: int32}"), "past the last"),
        (one("a: {at: ir 0, above: 1, type: int32}", more="read_max: 1"), "read together"),
        (one("a: {at: ir 0, above: 1, type: int32}, b: {at: ir 1, above: 1}"), "second register of a"),
        (one("a: {at: hr 3, above: 1, type: int32}", "x: hr 4.0", GENERIC), "is written for x"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_map_that_would_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=rf"map.yaml:\d+: .*{cause}"):
        parse_map(text)


def test_rtu_frames_are_cut_by_function_and_checked():
    assert pack_rtu(Frame(0, 1, bytes.fromhex("03 0000 000a"))).hex(" ") == "01 03 00 00 00 0a c5 cd"
    reply = pack_rtu(frame := Frame(0, 7, bytes.fromhex("02 01 05")))
    assert split_rtu(reply + b"\7") == (frame, b"\7")
    assert all(split_rtu(reply[:size])[0] is None for size in range(len(reply)))
    with pytest.raises(DeviceError, match="checksum"):
        split_rtu(reply[:3] + b"\4" + reply[4:])


@pytest.mark.parametrize("past", ["fresh", "running", "run out"])
@pytest.mark.parametrize("reading", ["mend", "set-once"])
@virtual
async def test_a_beckhoff_arms_whichever_way_its_manual_is_read(reading, past):
    async with rigged(one(watchdog=BECKHOFF), logic=always, healthy=False) as rig:
        device = rig.devices["r"]
        rig.devices.inject("r", reading)
        if past != "fresh":
            assert device.write(15, 0, [False], "127.0.0.1") is None
            device.coupler.expired = past == "run out"
        await rig.until(lambda: rig.plant["x"], 0.2 if past == "fresh" else 4)
        assert device.read(3, 0x1120, 3, "")[::2] == [500, 0] and device.coupler.state == "running"


@pytest.mark.parametrize("on", [True, False])
@virtual
async def test_one_foreign_write_takes_the_outputs_down_until_reset(on):
    async with rigged(one(), logic=lambda _: {"x": not on, "y": True}) as rig:
        await rig.run(0.2)
        rig.devices["r"].write(5, 0, [on], "another")
        await rig.until(lambda: not rig.plant["y"], 3 * CYCLE_S)
        await rig.holds(lambda: not (rig.plant["x"] or rig.plant["y"] or rig.image["y.valid"]), 0.5)
        assert rig.health("r").state == "mismatch" and "another client" in rig.health("r").cause
        rig.field.reset_fault("r")
        await rig.until(lambda: rig.plant["y"], 1)


@pytest.mark.parametrize("watchdog", ["none", *PROFILES.values()], ids=["none", *PROFILES])
@virtual
async def test_a_restart_is_not_taken_for_a_foreign_write(watchdog):
    async with rigged(one(watchdog=watchdog), logic=always) as rig:
        await rig.run(0.2)
        rig.devices.inject("r", "restart")
        await rig.until(lambda: rig.plant["x"], 1)
