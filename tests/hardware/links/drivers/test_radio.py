"""Our own protocol: the examples in docs/protocol.md, and properties of the codec."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hardware.links.drivers import frames
from hardware.links.drivers.base import Reply
from hardware.links.drivers.frames import Kind, Message
from hardware.links.drivers.radio import RadioDriver
from hardware.mock.robots.radio import RadioFirmware
from sim.errors import InputError

STATUS = bytes.fromhex("00 04 18 03 08 03 1C E8 03 36 CC 00")
messages = st.builds(Message, st.integers(0, 15), st.binary(max_size=89), st.integers(0, 15))
speeds = st.floats(-200, 200)
fleets = st.dictionaries(st.integers(0, 255), st.tuples(speeds, speeds), min_size=1, max_size=44)


def sent(data):
    return [frames.decode(piece) for piece in data.split(b"\0") if piece]


def test_literal_frames():
    driver = RadioDriver([3, 249])
    assert driver.halt() == bytes.fromhex("00 04 10 F3 C1 00")
    assert driver.greet() == driver.halt() + bytes.fromhex("00 02 11 03 2D 4D 00")
    assert driver.greet() == driver.halt() + bytes.fromhex("00 05 11 01 3D 6C 00")
    assert driver.poll() == bytes.fromhex("00 06 12 03 F9 CA FA 00")
    assert driver.drive([(70, -14), (0, 0.125)]) == bytes.fromhex(
        "00 08 13 02 03 23 0F 90 F9 01 04 01 E3 94 00"
    )
    assert driver.receive(STATUS) == [
        Reply(3, identity="vdear protocol 1", battery="7.40 V", light=2048 / 4095)
    ]


def test_the_checksum_has_the_published_check_value():
    # The header 31 is the "1" of "123456789", whose CRC-16/CCITT-FALSE is 29B1.
    assert frames.encode(Message(1, b"23456789", 3)) == b"\0\x0c123456789\x29\xb1\0"


@given(messages)
def test_a_message_survives_the_wire(message):
    frame = frames.encode(message)
    assert len(frame) == len(message.body) + 6
    assert frame[0] == frame[-1] == 0
    assert sent(frame) == [message]


@settings(max_examples=30)
@given(messages)
def test_a_flipped_bit_or_a_lost_byte_is_noticed(message):
    frame = frames.encode(message)
    for at in range(1, len(frame) - 1):
        for damage in [b"", *(bytes([frame[at] ^ 1 << bit]) for bit in range(8))]:
            assert not any(sent(frame[:at] + damage + frame[at + 1 :]))


@given(st.binary(max_size=400), st.integers(0, 420))
def test_an_answer_is_heard_straight_after_noise_in_any_pieces(noise, cut):
    driver, heard = RadioDriver([3]), noise + STATUS
    replies = driver.receive(heard[:cut]) + driver.receive(heard[cut:])
    assert [reply.battery for reply in replies] == ["7.40 V"]


@given(fleets)
def test_any_robots_get_their_own_speeds_in_95_bytes_for_each_22(fleet):
    driver, robots = RadioDriver(list(fleet)), RadioFirmware(list(fleet))
    robots.dead_band_mm_s = 0
    driver.drive([(1, 1)] * len(fleet))
    data = driver.drive(list(fleet.values()))
    pieces = [piece for piece in data.split(b"\0") if piece]
    assert len(pieces) == (1 if len(fleet) <= 22 else 2)
    assert max(map(len, pieces)) + 2 <= 95
    robots.receive(data, 0)
    for made, asked in zip(robots.wheels_mm_s(0), fleet.values(), strict=True):
        assert made == pytest.approx(asked, abs=1 / 16)


def test_speeds_beyond_the_range_saturate():
    (message,) = sent(RadioDriver([1]).drive([(1e9, float("-inf"))]))
    assert message.body == bytes.fromhex("01 01 7F F8 01")


@pytest.mark.parametrize(("count", "each_tick"), [(1, 1), (9, 9), (22, 8), (23, 7), (44, 5)])
def test_robots_answer_in_turn_and_within_a_tick(count, each_tick):
    ids = range(249, 249 - 5 * count, -5)
    driver, robots, heard = RadioDriver(ids), RadioFirmware(ids), Counter()
    robots.light = [robot / 255 for robot in ids]
    for _ in range(count):
        command = driver.drive([(70, 70)] * count)
        assert driver.poll() == b""
        assert not any(message.body[0] for message in sent(command)[:-1])
        replies = driver.receive(robots.receive(command, 0))
        assert (len(command) + 12) / 11_520 + 0.003 * (len(replies) - 1) < 1 / 30
        assert all(reply.light == pytest.approx(reply.robot / 255, abs=2e-4) for reply in replies)
        heard.update(reply.robot for reply in replies)
    assert heard == dict.fromkeys(ids, each_tick)


def test_idle_robots_are_polled_in_turn_past_a_dead_one():
    driver, robots = RadioDriver(range(22)), RadioFirmware(range(1, 22))
    assert driver.polls_per_round == 3
    replies = driver.receive(robots.receive(b"".join(driver.poll() for _ in range(3)), 0))
    assert {reply.robot for reply in replies} == set(range(1, 22))


def test_echoes_other_robots_and_misshapen_answers_are_skipped():
    driver = RadioDriver([1, 4])
    misshapen = frames.encode(Message(Kind.STATUS)) + frames.encode(Message(Kind.STATUS, b"\4\0"))
    assert driver.receive(driver.poll() + driver.drive([(1, 1)] * 2) + STATUS + misshapen) == []


def test_another_version_is_refused_with_the_fix():
    (reply,) = RadioDriver([3]).receive(frames.encode(Message(Kind.STATUS, b"\3new", version=2)))
    assert reply.identity is None
    assert "version 2" in reply.stranger
    assert "Upload" in reply.stranger


def test_an_id_that_is_no_address_is_refused():
    with pytest.raises(InputError, match=r"Robot 256 .* up to 255"):
        RadioDriver([0, 256])
