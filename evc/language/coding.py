"""How a variable (7.3.2) codes a value: as a count of its unit, or as one of its special values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from math import isclose
from textwrap import shorten
from typing import Any, Final, NamedTuple

from evc.language.error import LanguageError
from evc.language.information.identities import GroupId

NOISE: Final = 1e-6
"""The part of one count by which floating point may miss it."""


class TooFarError(LanguageError):
    """The only refusal that a coarser Q_SCALE may cure."""


@dataclass(frozen=True, slots=True)
class Unit:
    """One count is `step / per` of `symbol`, and one `symbol` is `si` in SI units."""

    symbol: str
    step: int = 1
    per: int = 1
    si: float = 1.0

    def text(self, counts: float) -> str:
        return f"{counts * self.step / self.per:.10g} {self.symbol}".rstrip()


SCALED: Final = Unit("steps of Q_SCALE")
"""Stands for the unit that the packet's Q_SCALE gives."""
_PLAIN: Final = Unit("")


class Special(NamedTuple):
    value: Any
    text: str


@dataclass(frozen=True, slots=True, eq=False)
class Variable:
    """Raw values from 0 to `top` are ordinary; those above it that are not special are spare."""

    name: str
    bits: int
    top: int
    unit: Unit | None = None  # None: a plain number
    special: Mapping[int, Special] = field(default_factory=dict)
    key: str = ""
    """What a record files it under: its name in the current standard, unless that is taken."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", self.key or self.name)

    def is_spare(self, raw: int) -> bool:
        return raw > self.top and raw not in self.special

    def value(self, raw: int, scale: Unit) -> Any:
        if raw in self.special:
            return self.special[raw].value
        unit = self._unit(scale)
        return raw if unit is None else raw * unit.step / unit.per * unit.si

    def meaning(self, raw: int, scale: Unit) -> str:
        if raw in self.special:
            return self.special[raw].text
        if raw > self.top:
            return "spare"
        unit = self._unit(scale)
        return "" if unit is None else unit.text(raw)

    def raw(self, value: Any, scale: Unit) -> int:
        """The inverse of `value`. It never rounds: only the caller knows which side is safe."""
        for raw, special in self.special.items():
            if same(value, special.value):
                return raw
        if self.top < 0 or not isinstance(value, int | float):
            raise LanguageError(f"{self.name} cannot be {value}; it takes {self._choices(scale)}.")
        unit = self._unit(scale) or _PLAIN
        counts = value / unit.si * unit.per / unit.step
        if not -NOISE <= counts <= self.top + NOISE:
            error = TooFarError if self.unit is SCALED and counts > 0 else LanguageError
            raise error(f"{self.name} is {unit.text(counts)}; it takes {self._choices(scale)}.")
        raw = round(counts)
        if abs(counts - raw) > NOISE:
            raise LanguageError(f"{self.name} is {unit.text(counts)}; round it to a multiple of {unit.text(1)}.")
        if raw in self.special:
            special, stated = self.special[raw], f"{self.name} is {unit.text(counts)}"
            raise LanguageError(f"{stated}, which means {special.text}; for that, give {special.value}.")
        return raw

    def _unit(self, scale: Unit) -> Unit | None:
        return scale if self.unit is SCALED else self.unit

    def _choices(self, scale: Unit) -> str:
        ordinary = [f"0 to {(self._unit(scale) or _PLAIN).text(self.top)}"] if self.top >= 0 else []
        specials = dict.fromkeys(str(value) for value, _ in self.special.values())
        return shorten(", ".join([*ordinary, *specials]), width=400)


class Signed(Variable):
    """A distance in two's complement (7.3.2.7)."""

    __slots__ = ()

    def value(self, raw: int, scale: Unit) -> Any:
        return super().value(self._counts(raw), scale)

    def meaning(self, raw: int, scale: Unit) -> str:
        return scale.text(self._counts(raw))

    def raw(self, value: Any, scale: Unit) -> int:
        half = 1 << self.bits - 1
        if not isinstance(value, int | float):
            raise LanguageError(f"{self.name} cannot be {value}; give a distance.")
        counts: float = value * scale.per / scale.step
        stated = f"{self.name} is {scale.text(counts)}"
        if not -half - NOISE <= counts <= half - 1 + NOISE:
            raise TooFarError(f"{stated}; it takes {scale.text(-half)} to {scale.text(half - 1)}.")
        if abs(counts - round(counts)) > NOISE:
            raise LanguageError(f"{stated}; round it to a multiple of {scale.text(1)}.")
        return round(counts) & (1 << self.bits) - 1

    def _counts(self, raw: int) -> int:
        return raw - (raw >> self.bits - 1 << self.bits)


class Digits(Variable):
    """Binary coded decimal, filled up on the right with F. Above `top`, the digits A to E and no digit are spare."""

    __slots__ = ()

    def is_spare(self, raw: int) -> bool:
        return super().is_spare(raw) and not self._digits(raw).isdigit()

    def value(self, raw: int, scale: Unit) -> Any:
        return self.special[raw].value if raw in self.special else self._digits(raw)

    def meaning(self, raw: int, scale: Unit) -> str:
        if raw in self.special:
            return self.special[raw].text
        return "spare" if self.is_spare(raw) else self._digits(raw)

    def raw(self, value: Any, scale: Unit) -> int:
        most = self.bits // 4
        if value is None and self.special:
            return max(self.special)
        if isinstance(value, str) and len(value) <= most and set(value) <= set("0123456789ABCDE"):
            raw = int(value.ljust(most, "F"), 16)
            if raw not in self.special and not self.is_spare(raw):
                return raw
        raise LanguageError(f"{self.name} cannot be {value!r}; give a string of 1 to {most} digits.")

    def _digits(self, raw: int) -> str:
        return f"{raw:0{self.bits // 4}X}".replace("F", "")  # wherever it stands: 6.6.3.2.3 [10]


class Bitset(Variable):
    """A frozenset. `special` names the bits, lowest first; `top` is 0 if the set may be empty."""

    __slots__ = ()

    def is_spare(self, raw: int) -> bool:
        return raw > self.top and not 0 < raw < 1 << len(self.special)

    def value(self, raw: int, scale: Unit) -> Any:
        return frozenset(member.value for bit, member in self.special.items() if raw >> bit & 1)

    def meaning(self, raw: int, scale: Unit) -> str:
        if self.is_spare(raw):
            return "spare"
        return ", ".join(member.text for bit, member in self.special.items() if raw >> bit & 1) or "none"

    def raw(self, value: Any, scale: Unit) -> int:
        bits = {bit for given in value for bit, member in self.special.items() if same(given, member.value)}
        raw = sum(1 << bit for bit in bits)
        if len(bits) < len(value) or self.is_spare(raw):
            given = ", ".join(sorted(map(str, value))) or "empty"
            members = ", ".join(member.text for member in self.special.values())
            raise LanguageError(f"{self.name} cannot be {given}; give some of {members}.")
        return raw


class Identity(Variable):
    """NID_C and NID_BG in one. All ones is unknown, unless that is not above `top`."""

    __slots__ = ()

    def value(self, raw: int, scale: Unit) -> Any:
        return None if raw > self.top else GroupId(*divmod(raw, 1 << 14))

    def meaning(self, raw: int, scale: Unit) -> str:
        group = self.value(raw, scale)
        return f"NID_C {group.nid_c}, NID_BG {group.nid_bg}" if group else "unknown"

    def raw(self, value: Any, scale: Unit) -> int:
        if value is None and self.special:
            return max(self.special)
        if isinstance(value, GroupId) and value.nid_c >= 0 and 0 <= value.nid_bg < 1 << 14:
            raw: int = value.nid_c << 14 | value.nid_bg
            if raw <= self.top:
                return raw
        raise LanguageError(f"{self.name} cannot be {value}; give NID_C up to 1023 and NID_BG up to 16382.")


class Character(Variable):
    """A code of ISO 8859-1."""

    __slots__ = ()

    def meaning(self, raw: int, scale: Unit) -> str:
        return repr(chr(raw))


def same(value: Any, special: Any) -> bool:
    if isinstance(value, float) and isinstance(special, float):
        return isclose(value, special)
    return bool(value == special)


def number(
    name: str,
    bits: int,
    unit: Unit | None = None,
    special: Mapping[int, Special] | None = None,
    top: int | None = None,
) -> Variable:
    """Without a `top` no value is spare, since special values are the highest (7.3.2.3)."""
    special = special or {}
    return Variable(name, bits, 2**bits - 1 - len(special) if top is None else top, unit, special)


def choice(name: str, bits: int, *options: tuple[Any, str]) -> Variable:
    """The options count from 0, and the rest is spare."""
    return Variable(name, bits, -1, special={raw: Special(*option) for raw, option in enumerate(options)})


def flag(name: str, zero: str = "no", one: str = "yes") -> Variable:
    return choice(name, 1, (False, zero), (True, one))


def options(*members: Enum) -> list[Special]:
    return [Special(member, member.name.lower().replace("_", " ")) for member in members]


def bitset(name: str, bits: int, *members: tuple[Any, str], may_be_empty: bool = True) -> Variable:
    return Bitset(name, bits, 0 if may_be_empty else -1, special=choice(name, bits, *members).special)
