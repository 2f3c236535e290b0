"""The telegrams and the line database of both kinds of ATC."""

from itertools import combinations

import pytest

from evc.national.atc.database import Database
from evc.national.atc.telegrams import DistanceToGo, Limit, Location, Poll, Telegram, crc16, decode, encode
from evc.supervision.route import MAX_GRADIENTS
from evc.units import KMH
from hil.scenario.scenario import load_scenario
from tests.hil.national.harness import scenario

LIMITS = (Limit(100, 200, 30), Limit(900_000, 900_500, 160))
MESSAGES = [Telegram(3, -1), Telegram(3, 7, LIMITS), Poll(), DistanceToGo(2**24 - 1, 3, 7, LIMITS), Location(1, -9, 5)]
TRAIN = load_scenario(scenario("digital_atc", 200)).train.data()


def test_the_crc_has_the_check_value_of_its_kind():
    assert crc16(b"123456789") == 0x29B1


def test_a_telegram_is_laid_out_as_the_manual_says():
    assert encode(Telegram(3, 7, LIMITS[:1]))[:-2].hex(" ") == "01 00 03 00 07 00 00 00 64 00 00 00 c8 00 1e"


@pytest.mark.parametrize("message", MESSAGES)
def test_a_message_fits_the_port_and_comes_back(message):
    data = encode(message)
    assert len(data) <= 32
    assert (type(decode(data)), decode(data)) == (type(message), message)


def test_no_error_of_one_or_two_bits_passes():
    data = encode(MESSAGES[3])
    number, bits = int.from_bytes(data), [1 << bit for bit in range(8 * len(data))]
    errors = [*bits, *map(sum, combinations(bits, 2))]
    assert [error for error in errors if decode((number ^ error).to_bytes(len(data))) is not None] == []


@pytest.mark.parametrize("body", [b"", b"\x09", b"\x01\x00", b"\x01" + bytes(7), b"\x02" + bytes(10)])
def test_a_right_crc_does_not_make_a_message(body):
    assert decode(body + crc16(body).to_bytes(2)) is None


def test_a_limit_holds_until_the_rear_has_left_it():
    line = Database([1000, 2000], [1000, 2050], [(0, 60), (500, 140)], [(0, 0)], [])
    route = Database.decode(line.encode()).route(TRAIN, 0, 1, (Limit(1200, 1300, 30),))
    steps = [(element.start, round(element.speed / KMH)) for element in route.mrsp[1:]]
    assert steps == [(-160, 60), (660, 140), (1200, 30), (1460, 140)]
    assert (route.end.d_eoa, route.end.d_ebd) == (2000, 2050)


def test_gradients_beyond_what_the_curves_hold_merge_at_their_steepest_fall():
    rows = [(10 * n, -20 if n == 250 else n % 2) for n in range(300)]
    gradients = Database([3000], [3000], [(0, 100)], rows, []).route(TRAIN, 0, 0, ()).gradients
    assert (len(gradients), gradients[-1].slope) == (MAX_GRADIENTS, -0.02)


def test_a_database_of_another_format_is_refused():
    with pytest.raises(ValueError, match="has format 2"):
        Database.decode(b'{"format": 2}')
