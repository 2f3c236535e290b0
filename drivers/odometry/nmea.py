"""A satellite receiver that speaks NMEA 0183: the speed over ground, from RMC or else from VTG."""

import re
from dataclasses import dataclass
from functools import reduce
from math import inf
from operator import xor
from typing import Final

from drivers.kinds import DriverKind
from drivers.odometry.reckoning import KNOT, SpeedReckoner
from drivers.ranges import check_ranges
from drivers.transport.serial_line import NOISE, SerialLine
from drivers.transport.text_frames import Piece, TextFrames
from evc.ports import Odometry
from evc.units import KMH

_SENTENCE: Final = re.compile(rb"\$([ -)+-~]*)\*([0-9A-Fa-f]{2})\r?\n")
_SPEED: Final = re.compile(r"\d{1,4}(\.\d*)?")
_LONGEST_SENTENCE: Final = 200  # the standard's 82 is often overstepped
_NOT_MEASURED: Final = ("N", "E", "M", "S")  # the modes: not valid, dead reckoning, manual, simulator
_PATIENCE_S: Final = 2.5
_NO_FIX: Final = "the satellite receiver has no fix; give its antenna a view of the sky"


@dataclass(frozen=True, slots=True)
class NmeaSettings:
    accuracy_percent: float = 2.0
    speed_error_kmh: float = 0.5
    """Added to that. A receiver at rest never reads quite 0, so a lower speed is taken for a standstill."""
    delay_s: float = 0.1
    """The longest from a fix to the start of its sentence."""
    reversed: bool = False
    """The train runs towards cab B. The receiver cannot tell."""
    rate_hz: float = 10.0
    """Of the simulated receiver."""

    def __post_init__(self) -> None:
        check_ranges(self, accuracy_percent=(0, 50), speed_error_kmh=(0, 20), delay_s=(0, 2), rate_hz=(0.5, 50))


def checksum(body: bytes) -> int:
    return reduce(xor, body, 0)


class NmeaDriver:
    """An `OdometryPort`."""

    def __init__(self, line: SerialLine, settings: NmeaSettings) -> None:
        self._frames = TextFrames(line, "odometry", b"$", b"\n", _LONGEST_SENTENCE)
        self._complain = self._frames.inbox.complain
        line.expect_traffic(_PATIENCE_S)
        self._settings = settings
        self._floor_mps = settings.speed_error_kmh * KMH
        self._reckoner = SpeedReckoner(settings.accuracy_percent, self._floor_mps)
        self._fix_time = ""
        self._rmc_s = -inf
        self._useless_since_s = inf

    def read(self, now: float) -> Odometry | None:
        for piece in self._frames.receive(now):
            sentence = _SENTENCE.fullmatch(piece.text)
            if sentence is None:
                self._complain(NOISE)
            elif checksum(sentence[1]) != int(sentence[2], 16):
                self._complain("an NMEA sentence failed its checksum")
            else:
                self._hear(piece, sentence[1].decode().split(","))
        return self._reckoner.newest

    def complaints(self) -> tuple[str, ...]:
        return self._frames.inbox.take_complaints()

    def close(self) -> None:
        self._frames.close()

    def _hear(self, piece: Piece, fields: list[str]) -> None:
        kind = "" if fields[0].startswith("P") else fields[0][2:]  # any talker; P begins a maker's own sentence
        fields += [""] * 12  # older versions end sooner
        if kind in ("RMC", "VTG"):
            self._useless_since_s = inf
        else:
            self._useless_since_s = min(self._useless_since_s, piece.latest_s)
            if piece.latest_s - self._useless_since_s > _PATIENCE_S:
                self._complain("the satellite receiver sends neither RMC nor VTG; switch one of them on")
        if kind == "RMC":
            self._rmc_s = piece.latest_s
            self._hear_rmc(piece, fields)
        elif kind == "VTG" and piece.latest_s - self._rmc_s > _PATIENCE_S:  # or it only says the same, later
            speed, unit = (fields[7], KMH) if fields[7] else (fields[5], KNOT)
            self._take(piece, speed, unit, valid=fields[9] not in _NOT_MEASURED)

    def _hear_rmc(self, piece: Piece, fields: list[str]) -> None:
        valid = fields[2] == "A" and fields[12] not in _NOT_MEASURED
        if valid and fields[1] and fields[1] == self._fix_time:
            self._complain("the satellite receiver repeated a fix")
        else:
            self._fix_time = fields[1] if valid else self._fix_time
            self._take(piece, fields[7], KNOT, valid=valid)

    def _take(self, piece: Piece, speed: str, unit: float, *, valid: bool) -> None:
        if not valid or not speed:
            self._complain(_NO_FIX)
        elif not _SPEED.fullmatch(speed):
            self._complain("an NMEA sentence has a speed that is no number")
        else:
            speed_mps = float(speed) * unit
            signed_mps = 0.0 if speed_mps <= self._floor_mps else -speed_mps if self._settings.reversed else speed_mps
            earliest_s = piece.earliest_s - self._settings.delay_s
            self._reckoner.take(earliest_s, piece.latest_s, signed_mps, hidden_mps=0.0 if signed_mps else speed_mps)


KIND: Final = DriverKind(
    SerialLine,
    NmeaDriver,
    NmeaSettings,
    baud=9600,
    warning="A satellite receiver cannot tell the direction, nor a creep from a standstill. As the only odometry it "
    "must send 10 fixes a second, or the train brakes; a slower one can serve beside another sensor.",
)
