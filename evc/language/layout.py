"""Layouts (7.3.3), and the two walks over one: from raw values to a record, and back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from evc.language.coding import SCALED, TooFarError, Unit, Variable, number
from evc.language.error import LanguageError
from evc.language.tables.variables import L_MESSAGE, L_PACKET, N_ITER, Q_SCALE, SCALES


@dataclass(frozen=True, slots=True)
class When:
    """Present only if the latest `qualifier` had one of these raw values."""

    qualifier: Variable
    raws: tuple[int, ...]
    layout: "Layout"


@dataclass(frozen=True, slots=True)
class Repeat:
    """A counter and as many iterations. If `leading`, one more comes before the counter."""

    key: str
    layout: "Layout"
    leading: bool = False
    counter: Variable = N_ITER


@dataclass(frozen=True, slots=True)
class Part:
    """Variables that get a record of their own, because their names come twice."""

    key: str
    layout: "Layout"


@dataclass(frozen=True, slots=True)
class Rest:
    """Whatever L_PACKET has left, as one field named DATA. A record has it as its length and its number."""


_Entry = TypeVar("_Entry")
Item: TypeAlias = Variable | When | Repeat | Part | Rest
Layout: TypeAlias = tuple[Item, ...]
Record: TypeAlias = dict[str, Any]
"""Values by `Variable.key`, a record for each `Part` and a list for each `Repeat`. It stays inside this package."""


def when(qualifier: Variable, *items: Item, raws: tuple[int, ...] = (1,)) -> When:
    return When(qualifier, raws, items)


def optional(qualifier: Variable, *items: Item) -> Layout:
    return (qualifier, when(qualifier, *items))


def any_number(key: str, *items: Item) -> Repeat:
    return Repeat(key, items)


def one_or_more(key: str, *items: Item) -> Repeat:
    return Repeat(key, items, leading=True)


def part(key: str, *items: Item) -> Part:
    return Part(key, items)


def without(table: Mapping[int, _Entry], *numbers: int) -> dict[int, _Entry]:
    return {nid: entry for nid, entry in table.items() if nid not in numbers}


def substitute(layout: Layout, variables: Mapping[Variable, Variable]) -> Layout:
    def substituted(item: Item) -> Item:
        if isinstance(item, When | Repeat | Part):
            return replace(item, layout=substitute(item.layout, variables))
        return variables.get(item, item) if isinstance(item, Variable) else item

    return tuple(map(substituted, layout))


class Field(NamedTuple):
    """One occurrence of a variable. It is a tuple because the on-board makes a hundred in a cycle."""

    variable: Variable
    raw: int
    depth: int = 0  # how many conditions and iterations it lies in
    scale: Unit = SCALED

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def meaning(self) -> str:
        """With its unit, such as `160 km/h`. Empty for a plain number."""
        return self.variable.meaning(self.raw, self.scale)

    @property
    def spare(self) -> bool:
        return self.variable.is_spare(self.raw)


def size(fields: Iterable[Field]) -> int:
    return sum([field.variable.bits for field in fields])


def pack(fields: Iterable[Field]) -> int:
    bits = 0
    for field in fields:
        bits = bits << field.variable.bits | field.raw
    return bits


class Source(Protocol):
    """Where raw values come from: bits, or a list of fields."""

    def take(self, variable: Variable) -> int: ...

    def omits(self, variable: Variable) -> bool:
        """Whether this length, which would come next, is left to be computed."""
        ...

    def has_more(self) -> bool:
        """Whether more than padding is left."""
        ...


class Reading:
    """One header or packet, read into its fields and a record of their values."""

    def __init__(self, source: Source) -> None:
        self.fields: list[Field] = []
        self.record: Record = {}
        self.has_spare_value = False
        self._source = source
        self._latest: dict[str, int] = {}
        self._scale = SCALED

    def take(self, variable: Variable, depth: int = 0) -> int:
        raw = self._latest[variable.key] = self._source.take(variable)
        self.fields.append(Field(variable, raw, depth, self._scale))
        if raw > variable.top and variable.is_spare(raw):
            self.has_spare_value = True
        return raw

    def read(self, layout: Layout) -> None:
        self._walk(layout, self.record, 0)
        stated, length = self._latest.get(L_PACKET.key), size(self.fields)
        if stated is None:
            self.fields = _with_length(self.fields)
        elif stated != length:
            raise LanguageError(f"L_PACKET is {stated}, but the fields take {length} bits; make it {length}.")

    def _walk(self, layout: Layout, record: Record, depth: int) -> Record:
        for item in layout:
            if isinstance(item, Variable):
                if (item is L_PACKET or item is L_MESSAGE) and self._source.omits(item):
                    self.fields.append(Field(item, 0))
                    continue
                raw = self.take(item, depth)
                record[item.key] = item.value(raw, self._scale)
                if item is Q_SCALE and not item.is_spare(raw):
                    self._scale = SCALES[raw]
            elif isinstance(item, When):
                if self._latest[item.qualifier.key] in item.raws:
                    self._walk(item.layout, record, depth + 1)
            elif isinstance(item, Repeat):
                first = [self._walk(item.layout, {}, depth)] if item.leading else []
                count = self.take(item.counter, depth)
                record[item.key] = first + [self._walk(item.layout, {}, depth + 1) for _ in range(count)]
            elif isinstance(item, Part):
                record[item.key] = self._walk(item.layout, {}, depth)
            else:
                record["DATA"] = self._take_rest(depth)
        return record

    def _take_rest(self, depth: int) -> tuple[int, int]:
        stated, taken = self._latest.get(L_PACKET.key), size(self.fields)
        if stated is None:
            raise LanguageError("L_PACKET is left out; give it, because it says how long DATA is.")
        if stated < taken:
            raise LanguageError(f"L_PACKET is {stated}; it counts the whole packet, so at least {taken}.")
        return stated - taken, self.take(number("DATA", stated - taken), depth) if stated > taken else 0


def write(layout: Layout, record: Record) -> list[Field]:
    """The fields that say `record`, at the finest Q_SCALE that reaches all its distances."""
    for scale in SCALES[:-1]:
        try:
            return _write(layout, record, scale)
        except TooFarError:
            continue
    return _write(layout, record, SCALES[-1])


def _write(layout: Layout, record: Record, scale: Unit) -> list[Field]:
    fields: list[Field] = []
    latest: dict[str, int] = {}

    def put(variable: Variable, value: Any) -> None:
        raw = latest[variable.key] = variable.raw(value, scale)
        fields.append(Field(variable, raw))

    def walk(layout: Layout, record: Record) -> None:
        for item in layout:
            if isinstance(item, Variable):
                put(item, record[item.key])
            elif isinstance(item, When):
                if latest[item.qualifier.key] in item.raws:
                    walk(item.layout, record)
            elif isinstance(item, Repeat):
                iterations, fewest = record[item.key], int(item.leading)
                if not 0 <= len(iterations) - fewest <= item.counter.top:
                    most = item.counter.top + fewest
                    raise LanguageError(f"there are {len(iterations)} {item.key}; give {fewest} to {most}.")
                for iteration in iterations[:fewest]:
                    walk(item.layout, iteration)
                put(item.counter, len(iterations) - fewest)
                for iteration in iterations[fewest:]:
                    walk(item.layout, iteration)
            elif isinstance(item, Part):
                walk(item.layout, record[item.key])
            else:
                bits, data = record["DATA"]
                fields.append(_data(bits, data, room=L_PACKET.top - size(fields)))

    walk(layout, record | {Q_SCALE.key: scale, L_PACKET.key: 0, L_MESSAGE.key: 0})
    return _with_length(fields)


def _data(bits: int, data: int, room: int) -> Field:
    if not 0 <= bits <= room or data >> bits:
        raise LanguageError(f"its data does not fit in {bits} bits; give 0 to {room} that hold it.")
    return Field(number("DATA", bits), data)


def _with_length(fields: list[Field]) -> list[Field]:
    length = size(fields)
    return [Field(L_PACKET, length) if field.variable is L_PACKET else field for field in fields]
