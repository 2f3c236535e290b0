"""From values to bits. Unlike the language's writer it rounds, and a value out of range becomes the nearest in range.

The values come in the order of the layout, in SI units, with its qualifiers and counters among them.
"""

from collections.abc import Container, Iterable, Mapping
from typing import Any, Final, NamedTuple, TypeAlias

from evc.juridical.messages import CARRY_USER_DATA, LAYOUTS, Kind
from evc.juridical.variables import L_MESSAGE, NID_MESSAGE
from evc.language.coding import SCALED, Bitset, Signed, Unit, Variable
from evc.language.layout import Layout, Repeat, When
from evc.language.raw import LONG_BITS, SHORT_BITS
from evc.language.tables.variables import METRES

Values: TypeAlias = tuple[Any, ...]
Bits: TypeAlias = tuple[int, int]
"""As a number, and how many there are."""

_USER_BITS: Final = {104: LONG_BITS, 27: SHORT_BITS}
_START_BITS: Final = NID_MESSAGE.bits + L_MESSAGE.bits


class Entry(NamedTuple):
    """A message, but for its header."""

    kind: Kind
    values: Values = ()
    carried: bytes = b""


def write(header: Bits, entry: Entry) -> bytes:
    """`header` is what follows L_MESSAGE."""
    bits, length = _PACKERS[entry.kind].pack(entry.values, *header)
    length += _START_BITS
    if carried := entry.carried[: L_MESSAGE.top - (length + 7) // 8]:
        whole = 8 * len(carried)
        used = _USER_BITS.get(len(carried), whole) if entry.kind in CARRY_USER_DATA else whole
        bits, length = bits << used | int.from_bytes(carried) >> whole - used, length + used
    size = (length + 7) // 8
    start = (entry.kind << L_MESSAGE.bits | size) << length - _START_BITS
    return ((start | bits) << -length % 8).to_bytes(size)


class _Plan(NamedTuple):
    """How to write a variable, and the parts that it governs."""

    bits: int = 0
    special: Mapping[Any, int] = {}
    least: int = 0
    most: int = -1  # below `least` for what is no quantity
    counts: float | None = None  # for each SI unit; None where Q_SCALE says
    variable: Any = None
    parts: tuple[tuple[Container[int] | None, "Packer"], ...] = ()  # for these raw values; with None, so many times


class Packer:
    """A layout, gone through once beforehand, since a header alone has twenty variables."""

    def __init__(self, layout: Layout) -> None:
        plans: list[_Plan] = []
        for item in layout:
            if isinstance(item, Variable):
                plans.append(_plan(item))
            elif isinstance(item, Repeat):
                plans.append(_plan(item.counter)._replace(parts=((None, Packer(item.layout)),)))
            else:  # here, a condition always follows its qualifier
                assert isinstance(item, When)
                assert item.qualifier is plans[-1].variable
                plans[-1] = plans[-1]._replace(parts=(*plans[-1].parts, (item.raws, Packer(item.layout))))
        # Each with the last named value and its raw one: they seldom change, and are slow to hash.
        self._plans: tuple[tuple[Any, ...], ...] = tuple((*plan, [(object(), 0)]) for plan in plans)

    def pack(self, values: Iterable[Any], bits: int = 0, length: int = 0, scale: Unit = METRES) -> Bits:
        """After those bits."""
        values = iter(values)
        for width, special, least, most, counts, variable, parts, last in self._plans:
            value = next(values)
            if most < least:
                if (known := last[0])[0] is not value:
                    known = last[0] = value, _named(variable, special, value)
                raw = known[1]
                scale = value if value.__class__ is Unit else scale
            elif (raw := special.get(value)) is None:
                value *= counts or scale.per / scale.step
                raw = round(value) if least < value < most else least if value <= least else most
                raw += (raw < 0) << width
            bits, length = bits << width | raw, length + width
            if parts:
                for raws, part in parts:
                    for _ in range(int(value) if raws is None else raw in raws):
                        bits, length = part.pack(values, bits, length, scale)
        return bits, length


def _plan(variable: Variable) -> _Plan:
    plan = _Plan(variable.bits, {each.value: raw for raw, each in variable.special.items()}, variable=variable)
    unit = variable.unit or Unit("")
    counts = None if unit is SCALED else unit.per / (unit.si * unit.step)
    if isinstance(variable, Signed):
        return plan._replace(least=-(variable.top >> 1), most=variable.top >> 1, counts=counts)
    return plan._replace(most=variable.top, counts=counts) if type(variable) is Variable else plan


def _named(variable: Variable, special: Mapping[Any, int], value: Any) -> int:
    if isinstance(variable, Bitset):
        return sum(1 << special[member] for member in value)
    raw = special.get(value)
    return variable.raw(value, METRES) if raw is None else raw


_PACKERS: Final = {nid: Packer(layout) for nid, layout in LAYOUTS.items()}
