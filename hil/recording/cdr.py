"""Messages of a fixed size in CDR, the encoding of ROS 2, for what comes too often to be JSON."""

from collections.abc import Callable
from enum import Enum
from struct import Struct
from typing import Annotated, Any, Final, Generic, NamedTuple, TypeVar, get_args, get_type_hints

LITTLE_ENDIAN: Final = b"\0\1\0\0"
"""Begins every message."""

Uint32 = Annotated[int, "uint32"]
Uint8 = Annotated[int, "uint8"]

_Row = TypeVar("_Row", bound=NamedTuple)
_CODES: Final = {"float64": "d", "uint32": "I", "uint8": "B", "bool": "?"}


def numbered(kind: type[Enum]) -> dict[Any, int]:
    """By value, or if that is text by order. Either is part of the format."""
    return {member: number if isinstance(member, str) else member.value for number, member in enumerate(kind)}


class Layout(Generic[_Row]):
    """Of a named tuple whose fields go from wide to narrow, so that none needs padding.

    A field annotated with a mapping from an enum to its numbers is one byte.
    """

    def __init__(self, row: type[_Row]) -> None:
        self._row = row
        self.names: dict[str, dict[object, str]] = {}
        """What the numbers of each enum stand for."""
        lines, codes = [], ""
        for field, hint in get_type_hints(row, include_extras=True).items():
            kind = "float64" if hint is float else "bool" if hint is bool else get_args(hint)[1]
            if not isinstance(kind, str):
                self.names[field] = {number: _name(member) for member, number in kind.items()}
                lines += [f"uint8 {field.upper()}_{name}={number}" for number, name in self.names[field].items()]
                kind = "uint8"
            lines.append(f"{kind} {field}")
            codes += _CODES[kind]
        self._codes = codes
        self.definition = "\n".join(lines) + "\n"
        self.pack = Struct(f"<4s{codes}").pack
        """Takes `LITTLE_ENDIAN` and then the fields."""
        self.size = Struct(f"<4s{codes}").size
        self._unpack = Struct(f"<4x{codes}").unpack

    def part(self, first: str, last: str) -> Callable[..., bytes]:
        """Packs those fields and the ones between. The first part of a message also takes `LITTLE_ENDIAN`."""
        start, end = self._row._fields.index(first), self._row._fields.index(last) + 1
        return Struct(("<" if start else "<4s") + self._codes[start:end]).pack

    def unpack(self, data: bytes) -> _Row:
        return tuple.__new__(self._row, self._unpack(data))


def _name(member: Enum | None) -> str:
    return "NONE" if member is None else member.value if isinstance(member, str) else member.name
