"""The frames are packed by hand, from the layouts that J1939 and ISO 11783 are known to have."""

import subprocess
import sys
from collections import deque
from pathlib import Path
from random import Random
from struct import pack

import can
import pytest

from drivers import CanLink
from drivers.kinds import SettingError
from drivers.odometry.dbc import DbcDriver
from drivers.odometry.dbc_layout import DbcSettings
from hil.devices.twins.dbc import DbcSensor
from hil.devices.virtual_can import MemoryBus
from tests.drivers.motions import Motion, assert_honest

J1939 = {"file": Path("j1939"), "speed_signal": "WheelBasedVehicleSpeed"}
ISO = {
    "file": Path("iso11783"),
    "speed_signal": "GroundBasedSpeed",
    "distance_signal": "GroundBasedDistance",
    "direction_signal": "GroundBasedDirection",
}
OWN = """VERSION ""
BU_: Radar
BO_ 769 Radar: 8 Radar
 SG_ Page M : 56|8@1+ (1,0) [0|0] "" Radar
 SG_ Speed m2 : 7|16@0- (0.01,0) [-300|300] "Km/h" Radar
 SG_ Heat m1 : 7|16@0- (1,0) [0|0] "°C" Radar
 SG_ Trip m2 : 16|16@1+ (1,0) [0|0] "mm" Radar
 SG_ Total m2 : 32|16@1+ (0.125,0) [0|0] "m" Radar
BO_ 770 Spare: 2 Radar
 SG_ Heat : 0|16@1+ (1,0) [0|0] "" Radar
CM_ BO_ 769 "Geschwindigkeit über Grund";
VAL_ 769 Speed 29999 "SNA" 0 "Standstill" ;
"""


class Bus:
    def __init__(self, **settings):
        self.up, self.now, self.settings = deque(), 0.0, DbcSettings(**settings)
        self.port = DbcDriver(CanLink(lambda: self.open(self.up, deque()), 0.0), self.settings)

    def open(self, incoming, outgoing):
        bus = MemoryBus(incoming, outgoing)
        bus.shutdown()  # it holds nothing, and python-can would remind us
        return bus

    def say(self, frame_id, data):
        self.now += 0.1
        self.port.read(self.now - 0.02)
        self.up.append(can.Message(arbitration_id=frame_id, is_extended_id=frame_id > 0x7FF, data=data))
        return self.port.read(self.now)

    def ccvs(self, raw, frame_id=0x18FEF100):
        return self.say(frame_id, pack("<BH5s", 0xFF, raw, b"\xff" * 5))

    def ground(self, speed, distance, direction=1):
        return self.say(0x0CFE49F0, pack("<HIBB", speed, distance, 0xFF, 0xFC | direction))


@pytest.fixture
def own(tmp_path):
    (tmp_path / "radar.dbc").write_text(OWN, "utf-8")
    return {"file": tmp_path / "radar.dbc", "speed_signal": "Speed"}


def test_j1939_is_heard_by_its_pgn_and_its_speed_integrated():
    bus = Bus(**J1939)
    assert bus.ccvs(72 * 256, 0x18FEF200) is None
    heard = [bus.ccvs(72 * 256, 0x0CFEF117) for _ in range(11)][-1]
    assert (heard.speed_mps, heard.distance_m) == pytest.approx((20, 20))
    assert 0.4 < heard.distance_error_m < 0.7  # 2 %, and what the train may do unseen


@pytest.mark.parametrize("raw", [0xFB00, 0xFE00, 0xFFFF, 1234])
def test_not_available_is_no_measurement(raw):
    bus = Bus(**J1939, not_available=(1234,))
    assert bus.ccvs(raw) is None
    assert "not available" in bus.port.complaints()[0]


def test_two_sources_are_never_mixed():
    bus = Bus(**J1939)
    bus.ccvs(0xFFFF, 0x18FEF131)
    assert bus.ccvs(256, 0x18FEF100) == bus.ccvs(512, 0x18FEF10B)
    assert "0 and 11 both send" in bus.port.complaints()[1]
    bus = Bus(**J1939, source_address=11)
    assert [bus.ccvs(256, 0x18FEF100) for _ in range(30)] == [None] * 30
    assert "CCVS does not come" in bus.port.complaints()[0]
    assert bus.ccvs(36 * 256, 0x18FEF10B).speed_mps == pytest.approx(10)


@pytest.mark.parametrize(("direction", "turned", "sign"), [(1, False, 1), (0, False, -1), (0, True, 1)])
def test_iso_11783_counts_on_where_its_distance_comes_round(direction, turned, sign):
    bus = Bus(**ISO, reversed=turned)
    bus.ground(10_000, 0xFAFFFFFF - 400, direction)
    heard = bus.ground(10_000, 609, direction)
    assert (heard.speed_mps, heard.distance_m) == pytest.approx((sign * 10, sign * 1.01))
    assert bus.port.complaints() == ()


@pytest.mark.parametrize(("distance", "words"), [(0, "jumped"), (0xFFFFFFFF, "not available")])
def test_the_speed_stands_in_for_a_distance_that_fails(distance, words):
    bus = Bus(**ISO)
    bus.ground(10_000, 5_000_000)
    assert bus.ground(10_000, distance).distance_m == pytest.approx(1)
    assert words in bus.port.complaints()[0]


def test_an_unknown_direction_is_borne_only_at_rest():
    assert Bus(**ISO).ground(0, 0, 3).speed_mps == 0
    assert Bus(**ISO).ground(1, 0, 3) is None


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_file_of_ones_own_is_read_however_it_was_saved(own, encoding, newline):
    own["file"].write_text(OWN, encoding, newline=newline)
    assert Bus(**own).say(769, pack(">h5xB", -3600, 2)).speed_mps == pytest.approx(-10)


@pytest.mark.parametrize("data", [(100, 1), (100, 9), (29999, 2), (30001, 2)])
def test_other_pages_and_values_that_the_file_rules_out_are_no_measurement(own, data):
    assert Bus(**own).say(769, pack(">h5xB", *data)) is None


def test_a_short_frame_is_named(own):
    bus = Bus(**own)
    assert bus.say(769, b"\0\0") is None
    assert "shorter" in bus.port.complaints()[0]


@pytest.mark.parametrize("keys", [{}, {"distance_signal": "trip"}, {"distance_signal": "Trip", "reversed": True}, ISO])
def test_with_its_twin_it_is_honest_about_a_train_that_turns_back(own, keys):
    bus, motion, readings = Bus(**own | keys), Motion(4.0, [(2.0, -2.5), (3.0, -3.0)]), []
    twin = DbcSensor(CanLink(lambda: bus.open(deque(), bus.up), 0.0), bus.settings, Random(0))
    for tick in range(400):
        twin.send(tick * 0.02, motion.exactly(tick * 0.02))
        readings.append(bus.port.read(tick * 0.02))
    assert_honest(motion, readings)
    assert readings[-1].speed_mps == pytest.approx(-9, abs=0.01)
    assert bus.port.complaints() == ()


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"file": Path("j1393")}, "file", 'Did you mean "j1939"'),
        ({"file": Path(__file__)}, "file", "not a sound DBC file"),
        ({"file": Path(__file__).parent}, "file", "cannot be read"),
        ({"message": "Rader"}, "message", 'Did you mean "Radar"'),
        ({"speed_signal": "Sped"}, "speed_signal", 'Did you mean "Speed"'),
        ({"speed_signal": "Heat"}, "message", "one of Radar, Spare"),
        ({"speed_signal": "Heat", "message": "Spare"}, "speed_unit", "no unit"),
        ({"speed_unit": "rpm"}, "speed_unit", "km/h, m/s"),
        ({"direction_signal": "xyz"}, "direction_signal", "It has .*Trip"),
        ({"distance_signal": "Total"}, "distance_signal", "steps of 0.125 m"),
        ({"source_address": 3}, "source_address", "11-bit"),
        ({"accuracy_percent": -1}, "accuracy_percent", "0 to 50"),
    ],
)
def test_a_wrong_setting_is_named_with_its_cure(own, keys, key, words):
    with pytest.raises(SettingError, match=words) as refusal:
        DbcSettings(**own | keys)
    assert refusal.value.key == key


def test_cantools_is_imported_only_when_a_file_is_read():
    check = "import sys, drivers.odometry.dbc; sys.exit('cantools' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
