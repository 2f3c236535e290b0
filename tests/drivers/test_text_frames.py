import pytest

from drivers import SerialLine
from drivers.transport.text_frames import TextFrames
from hil.devices.virtual_serial import MemoryPort


@pytest.mark.parametrize("read_bytes", [1, 3, 7, 100])
def test_an_overlong_frame_is_cut_at_the_same_places_wherever_the_reads_fall(read_bytes):
    wire, text, pieces = bytearray(), b"\n$abc\n$abcdefghijk\n$a$ab\n", []
    frames = TextFrames(SerialLine(lambda: MemoryPort(wire, bytearray()), 0), "odometry", b"$", b"\n", longest=5)
    for start in range(0, len(text), read_bytes):
        wire += text[start : start + read_bytes]
        pieces += frames.receive(start / 1000)
    assert [piece.text for piece in pieces] == [b"\n", b"$abc\n", b"$abcd", b"efghi", b"jk\n", b"$a", b"$ab\n"]
