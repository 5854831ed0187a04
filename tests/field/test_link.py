"""The client against a server that misbehaves on purpose, byte by byte."""

import asyncio
import struct
from contextlib import asynccontextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interlocking.field.address import Address
from interlocking.field.driver import DeviceError, RefusedError
from interlocking.field.frames import MAX_READ, MAX_WRITE, Block, merge, read_request, unpack, write_request
from interlocking.field.link import Link
from tests.field.rig import now_s, virtual

BITS, WORDS = read_request(Block("di", 0, 9)), read_request(Block("hr", 0, 2))
WRITE = write_request(Block("coil", 3, 2), [1, 0])


def frame(pdu, transaction=1, unit=0, protocol=0):
    data = bytes.fromhex(pdu)
    return struct.pack(">HHHB", transaction, protocol, len(data) + 1, unit) + data


@asynccontextmanager
async def answering(*pieces):
    """Answers the first request with the pieces; None closes. Gives a connection and what the server got."""
    got = []

    async def serve(reader, writer):
        got.append(await reader.read(300))
        for piece in pieces:
            writer.close() if piece is None else writer.write(piece)
            await asyncio.sleep(0.001)
        try:
            got.append(await reader.read(300))
        except ConnectionResetError:
            got.append("reset")
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        link = Link("127.0.0.1", server.sockets[0].getsockname()[1], shared=False)
        yield await link.connect(1), got
        link.close()
        await asyncio.sleep(1)


@pytest.mark.parametrize(
    ("asked", "reply", "cause"),
    [
        (BITS, frame("02 01 ff"), "short reply"),
        (BITS, frame("02 03 ff 01 00"), "long reply"),
        (BITS, frame("02 01 ff 01"), "mismatched"),
        (BITS, frame("01 02 ff 01"), "mismatched"),
        (BITS, frame("81 02"), "short reply"),
        (WORDS, frame("03 02 0001"), "short reply"),
        (WORDS, frame("03 06 0001 0002 0003"), "long reply"),
        (WRITE, frame("0f 0004 0002"), "mismatched"),
        (WRITE, frame("0f 0003 0001"), "mismatched"),
        (BITS, frame("02 02 ff 01", unit=7), "mismatched"),
        (BITS, frame("02 02 ff 01", transaction=0), "mismatched"),
        (BITS, frame("02 02 ff 01", transaction=9, unit=7), "not asked for"),
        (BITS, frame("02 02 ff 01", protocol=1), "not Modbus/TCP"),
        (BITS, b"HTTP/1.1 400 Bad Request\r\n", "not Modbus/TCP"),
        (BITS, None, "closed the connection"),
    ],
)
@virtual
async def test_a_wrong_reply_fails_at_once_and_ends_the_connection(asked, reply, cause):
    async with answering(reply) as (connection, _):
        began = now_s()
        with pytest.raises(DeviceError, match=cause):
            await connection.ask(0, lambda: asked, 3)
        assert now_s() - began < 0.1
        assert not connection.open


@virtual
async def test_an_exception_reply_is_raised_and_keeps_the_connection():
    async with answering(frame("82 02")) as (connection, _):
        with pytest.raises(RefusedError, match=r"reading di 0 to 8: exception 2 \(illegal address\)"):
            await connection.ask(0, lambda: BITS, 1)
        assert connection.open


@virtual
async def test_a_reply_may_come_in_pieces_and_its_padding_is_dropped():
    async with answering(*(bytes([byte]) for byte in frame("02 02 81 ff"))) as (connection, _):
        assert unpack(BITS.block, await connection.ask(0, lambda: BITS, 1)) == [1, 0, 0, 0, 0, 0, 0, 1, 1]


@virtual
async def test_a_second_reply_is_not_kept_for_the_next_request():
    async with answering(frame("02 02 00 00") + frame("02 02 ff 01", transaction=2)) as (connection, _):
        assert await connection.ask(0, lambda: BITS, 1) == b"\0\0"
        with pytest.raises(DeviceError):
            await connection.ask(0, lambda: BITS, 1)


@pytest.mark.parametrize("cancelled", [False, True])
@virtual
async def test_an_unanswered_write_is_sent_once_and_its_connection_is_reset(cancelled):
    """A plain close would leave the kernel to deliver what it still holds."""
    async with answering() as (connection, got):
        with pytest.raises(TimeoutError if cancelled else DeviceError):
            await asyncio.wait_for(connection.ask(0, lambda: WRITE, 1), 0.5 if cancelled else 2)
        await asyncio.sleep(1)
        assert got == [frame("0f 0003 0002 01 01"), "reset"]


@virtual
async def test_transaction_numbers_wrap_and_skip_zero():
    async with answering(frame("02 02 01 00")) as (connection, _):
        connection._transaction = 0xFFFF
        assert await connection.ask(0, lambda: BITS, 1) == b"\1\0"


@given(st.sets(st.integers(0, 4100)), st.sampled_from([*MAX_READ]), st.integers(0, 2000))
def test_merged_reads_cover_every_address_within_the_limits(numbers, table, gap):
    blocks = merge([Address(table, number) for number in numbers], MAX_READ, gap)
    assert numbers <= {n for block in blocks for n in range(block.first, block.first + block.length)}
    for block in blocks:
        assert 2 + read_request(block).data_bytes <= 253
        assert {block.first, block.first + block.length - 1} <= numbers


@given(st.sets(st.integers(0, 300)), st.sampled_from([*MAX_WRITE]))
def test_merged_writes_cover_only_what_the_map_owns(numbers, table):
    blocks = merge([Address(table, number) for number in numbers], MAX_WRITE, 0)
    assert sorted(numbers) == [n for block in blocks for n in range(block.first, block.first + block.length)]


def test_blocks_are_as_long_as_the_protocol_allows():
    def lengths(table, limits, gap, step=1):
        return [
            block.length for block in merge([Address(table, n) for n in range(0, 2001, step)], limits, gap)
        ]

    assert lengths("di", MAX_READ, 0) == [2000, 1]
    assert lengths("ir", MAX_READ, 0) == [125] * 16 + [1]
    assert lengths("coil", MAX_WRITE, 0) == [1968, 33]
    assert lengths("hr", MAX_WRITE, 0) == [123] * 16 + [33]
    assert lengths("di", MAX_READ, 999, 1000) == [1001, 1]
    assert lengths("di", MAX_READ, 998, 1000) == [1, 1, 1]
