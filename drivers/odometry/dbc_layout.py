"""The settings of the `dbc` driver, and what they make of the file: which frames, which signals, which units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Final

from drivers.kinds import SettingError
from drivers.odometry.dbc_file import find_message, find_signal
from drivers.odometry.reckoning import KNOT
from drivers.ranges import check_ranges
from drivers.transport.can_link import EXTENDED
from evc.units import KMH

if TYPE_CHECKING:
    from cantools.database.can import Signal

_SPEED_UNITS: Final = {"km/h": KMH, "m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001, "mph": 0.44704, "kn": KNOT}
_DISTANCE_UNITS: Final = {"km": 1000.0, "m": 1.0, "cm": 0.01, "mm": 0.001}
_SPELLINGS: Final = {"kph": "km/h", "kmh": "km/h", "kmph": "km/h", "km/hr": "km/h", "mps": "m/s", "m/sec": "m/s"}
_NO_VALUE: Final = re.compile(r"not.?avail|unavail|invalid|not.?valid|error|fault|init|^s?n/?a$", re.IGNORECASE)
_COARSEST_DISTANCE_M: Final = 0.01  # each reading adds a step to the error, so beyond this the speed does better

_NULL_ADDRESS: Final = 0xFE  # J1939 files put it where any source may stand
_FIRST_BROADCAST_FORMAT: Final = 0xF0  # below it, the third byte of an id is a destination and not part of the PGN
_FIRST_RESERVED_BYTE: Final = 0xFB  # J1939: from here up, a value's top byte says "error" or "not available"


@dataclass(frozen=True, slots=True)
class DbcSettings:
    file: Path
    """A DBC file, or the name of an example: j1939 or iso11783."""
    speed_signal: str
    message: str = ""
    """Needed only if several have that signal."""
    distance_signal: str = ""
    direction_signal: str = ""
    forward_value: int = 1
    backward_value: int = 0
    speed_unit: str = ""
    distance_unit: str = ""
    not_available: tuple[int, ...] = ()
    """Raw values of the speed that mean no measurement, beside those that the file or J1939 give."""
    source_address: int | None = None
    reversed: bool = False
    """The sensor's forward is towards cab B."""
    accuracy_percent: float = 2.0
    speed_error_kmh: float = 0.2
    delay_s: float = 0.05
    """The longest from a measurement to the sending of its frame."""

    def __post_init__(self) -> None:
        check_ranges(self, accuracy_percent=(0, 50), speed_error_kmh=(0, 20), delay_s=(0, 2))
        if self.source_address is not None:
            check_ranges(self, source_address=(0, 253))
        if self.forward_value == self.backward_value:
            raise SettingError("backward_value", f"is {self.backward_value}, as forward_value is. Change one.")
        Layout(self)


class Quantity:
    """A signal in SI units, and the raw values that are measurements."""

    def __init__(self, signal: "Signal", unit: float, is_j1939: bool, not_available: tuple[int, ...] = ()) -> None:
        self.name = signal.name
        self.is_float = signal.is_float
        self.scale, self.offset = signal.scale * unit, signal.offset * unit
        self.resolution = 0.0 if signal.is_float else abs(self.scale)
        self.lowest: float = -(1 << signal.length - 1) if signal.is_signed or signal.is_float else 0
        self.highest: float = self.lowest + (1 << signal.length) - 1
        if is_j1939 and not self.lowest and signal.length >= 8:
            self.highest = (_FIRST_RESERVED_BYTE << signal.length - 8) - 1
        if signal.minimum is not None and signal.maximum is not None and signal.minimum < signal.maximum:
            low, high = sorted((limit - signal.offset) / signal.scale for limit in (signal.minimum, signal.maximum))
            low, high = (low, high) if signal.is_float else (round(low), round(high))
            self.lowest, self.highest = max(self.lowest, low), min(self.highest, high)
        named = (raw for raw, meaning in (signal.choices or {}).items() if _NO_VALUE.search(str(meaning)))
        self.not_available = frozenset((*not_available, *named))
        self.span = self.highest - self.lowest + 1
        """Where a counter comes round, in raw units."""

    def value(self, raw: float) -> float | None:
        if not (isfinite(raw) and self.lowest <= raw <= self.highest) or raw in self.not_available:
            return None
        value = raw * self.scale + self.offset
        return 0.0 if abs(value) < self.resolution / 2 else value  # an offset must not spoil a standstill


class Layout:
    def __init__(self, settings: DbcSettings) -> None:
        self.message = message = find_message(settings.file, settings.message, settings.speed_signal)
        self.frame_id = message.frame_id + EXTENDED * message.is_extended_frame
        addressed = settings.source_address is not None
        if addressed and not message.is_extended_frame:
            raise SettingError("source_address", f"is for J1939, but {message.name} has an 11-bit id. Remove it.")
        self.is_j1939 = message.is_extended_frame and (
            addressed or message.protocol == "j1939" or message.frame_id & 0xFF == _NULL_ADDRESS
        )
        self._mask = -1
        if self.is_j1939:  # by the PGN, whatever the priority
            self._mask = EXTENDED | (
                0x3FFFF00 if message.frame_id >> 16 & 0xFF >= _FIRST_BROADCAST_FORMAT else 0x3FF0000
            )

        signal = self._scaled("speed_signal", settings.speed_signal)
        unit = _unit("speed_unit", settings.speed_unit, signal, _SPEED_UNITS)
        self.speed = Quantity(signal, unit, self.is_j1939, settings.not_available)
        self.distance = self._counter(settings) if settings.distance_signal else None
        self.direction = ""
        if settings.direction_signal:
            self.direction = find_signal("direction_signal", settings.direction_signal, message).name

    def matches(self, frame_id: int) -> bool:
        return not (frame_id ^ self.frame_id) & self._mask

    def _counter(self, settings: DbcSettings) -> Quantity:
        signal = self._scaled("distance_signal", settings.distance_signal)
        counter = Quantity(
            signal, _unit("distance_unit", settings.distance_unit, signal, _DISTANCE_UNITS), self.is_j1939
        )
        if counter.resolution > _COARSEST_DISTANCE_M * (1 + 1e-9):
            what = f"is {signal.name}, which counts in steps of {counter.resolution:g} m"
            raise SettingError("distance_signal", f"{what}; over 0.01 m, the speed alone does better. Remove the key.")
        return counter

    def _scaled(self, key: str, name: str) -> "Signal":
        signal = find_signal(key, name, self.message)
        if not signal.scale:
            raise SettingError(key, f"is {signal.name}, whose factor is 0. Correct the DBC file.")
        return signal


def _unit(key: str, given: str, signal: "Signal", units: Mapping[str, float]) -> float:
    spelt = (given or signal.unit or "").lower().replace(" ", "").strip("[]")
    if (unit := units.get(_SPELLINGS.get(spelt, spelt))) is not None:
        return unit
    has = f'the unit "{signal.unit}"' if signal.unit else "no unit"
    what = f'is "{given}"' if given else f"is needed, since the file gives {signal.name} {has}"
    raise SettingError(key, f"{what}. Give one of {', '.join(units)}.")
