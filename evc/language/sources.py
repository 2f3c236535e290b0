"""The two sources of raw values: bits, and a list of named fields."""

from collections.abc import Sequence

from evc.language.coding import Variable
from evc.language.error import LanguageError


class Bits:
    """The first `length` bits of `data`, most significant first (7.3.2.10)."""

    def __init__(self, data: bytes, length: int) -> None:
        self._bits = int.from_bytes(data) >> (8 * len(data) - length)
        self._length = self._left = length

    def take(self, variable: Variable) -> int:
        if variable.bits > self._left:
            raise LanguageError(
                f"{variable.name} at bit {self._length - self._left} runs off the end of the "
                f"{self._length} bits; a length or count is wrong, or the end is missing."
            )
        self._left -= variable.bits
        return (self._bits >> self._left) & ((1 << variable.bits) - 1)

    def omits(self, variable: Variable) -> bool:
        return False

    def has_more(self) -> bool:
        return self._left >= 8


class NamedFields:
    """`(NAME, raw)` pairs as a user gave them, so nothing about them is trusted. Messages count from 1."""

    def __init__(self, pairs: Sequence[object]) -> None:
        if isinstance(pairs, str) or not isinstance(pairs, Sequence):
            raise LanguageError(f'the fields are a {type(pairs).__name__}; give a list of pairs such as ["Q_DIR", 1].')
        self._pairs = pairs
        self._taken = 0

    def take(self, variable: Variable) -> int:
        if self._taken == len(self._pairs):
            cure = "NID_PACKET 255, which ends a telegram" if variable.name == "NID_PACKET" else variable.name
            raise LanguageError(f"field {self._taken + 1} is missing; add {cure}.")
        name, raw = self._next()
        self._taken += 1
        place = f"field {self._taken}"
        if name not in (variable.name, variable.key):
            raise LanguageError(
                f"{place} is {name}, but {variable.name} comes here; "
                "put it in, or correct the qualifier or N_ITER before it."
            )
        highest = 2**variable.bits - 1
        if isinstance(raw, bool) or not isinstance(raw, int) or not 0 <= raw <= highest:
            raise LanguageError(f"{place}, {name}, is {raw!r}; give a whole number from 0 to {highest}.")
        return raw

    def omits(self, variable: Variable) -> bool:
        return self._taken == len(self._pairs) or self._next()[0] != variable.name

    def has_more(self) -> bool:
        return self._taken < len(self._pairs)

    def finish(self) -> None:
        if self._taken < len(self._pairs):
            raise LanguageError(
                f"field {self._taken + 1}, {self._next()[0]}, comes after packet 255; move or remove it."
            )

    def _next(self) -> tuple[str, object]:
        match self._pairs[self._taken]:
            case [str(name), raw]:
                return name.strip().upper(), raw
            case other:
                raise LanguageError(f'field {self._taken + 1} is {other!r}; give a pair such as ["Q_DIR", 1].')
