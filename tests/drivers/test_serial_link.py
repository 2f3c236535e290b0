import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import OdometryDriver, TrainDriver
from evc.ports import TrainCommand
from hil.devices.wire_ends import OdometerEnd, TrainInterfaceEnd
from tests.drivers.rig import Rig, measurement, on_the_line

noise = st.lists(st.sampled_from([b"\xc0", b"\xdb", b"\x21\x01"]) | st.binary(max_size=700), max_size=6).map(b"".join)


def odometry_rig():
    return Rig("memory line", OdometryDriver, OdometerEnd)


def line_for(rig, now, distance_m):
    rig.end.send(now, measurement(now, distance_m))
    return on_the_line(rig.take())


@given(st.lists(st.tuples(noise, st.integers(0, 20), st.integers(1, 40)), min_size=1, max_size=6))
def test_the_first_whole_frame_after_noise_or_a_partial_frame_is_heard(rounds):
    with odometry_rig() as rig:
        rig.up += line_for(rig, 0.0, 0.0)
        polls = iter(range(10**6))
        for step, (garbage, kept, piece) in enumerate(rounds, 1):
            line = garbage + line_for(rig, 0.0, -1.0)[:kept] + line_for(rig, 0.0, step)
            for start in range(0, len(line), piece):
                rig.up += line[start : start + piece]
                heard = rig.port.read(next(polls))
                assert heard.distance_m >= 0
            assert heard.distance_m == pytest.approx(step)


def test_a_frame_is_as_old_as_its_first_byte():
    with odometry_rig() as rig:
        line = line_for(rig, 0.0, 1.0)
        rig.up += line[:-5]
        assert [rig.port.read(now) for now in range(5)] == [None] * 5
        rig.up += line[-5:]
        heard = rig.port.read(5.0)
    assert heard.time_s - heard.time_error_s < 0


def test_what_waited_behind_a_flood_is_known_to_be_old():
    with odometry_rig() as rig:
        rig.up += bytes(5000) + line_for(rig, 0.0, 1.0)
        assert [rig.port.read(now) for now in (1, 2)] == [None] * 2
        heard = rig.port.read(3)
        assert any("more bytes than a cycle can read" in text for text in rig.port.complaints())
    assert heard.time_s - heard.time_error_s < 0


def test_endless_noise_takes_no_more_memory():
    with odometry_rig() as rig:
        tracemalloc.start()
        for now in range(1000):
            rig.up += bytes(1000)
            rig.port.read(now)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert peak < 100_000
        (complaint,) = rig.port.complaints()
        assert "there is noise on the serial line" in complaint


def test_a_device_that_stops_reading_blocks_nothing():
    with Rig("pty", TrainDriver, TrainInterfaceEnd) as rig:
        for tick in range(10_000):
            rig.port.write(tick, TrainCommand())
        (complaint,) = rig.port.complaints()
        assert "the serial port takes no more bytes" in complaint


def test_a_write_to_a_device_that_has_vanished_brings_a_complaint():
    with Rig("pty", TrainDriver, TrainInterfaceEnd) as rig:
        rig.pty.close()
        rig.port.write(0.0, TrainCommand())
        assert rig.port.read(0.0) is None
        (complaint,) = rig.port.complaints()
    assert "could not be written" in complaint


@pytest.mark.parametrize("pause", [False, True])
def test_the_end_of_an_overlong_frame_is_no_frame_wherever_the_reads_fall(pause):
    with odometry_rig() as rig:
        rig.up += line_for(rig, 0.0, 1.0) + b"x" * 513
        if pause:
            rig.port.read(0.02)
        rig.up += line_for(rig, 0.0, 2.0)[1:]
        assert rig.port.read(0.04).distance_m == pytest.approx(1.0)
