"""Notes the calls that a test makes into the C, and makes them again to a mutant.

A test that would get the very same answers must pass again, so it need not run. Another answer kills nothing: it
only has the test run. A crash or an endless loop does kill, since the test would have made that same call.

This counts on two habits of the C: an entry point writes through its last argument alone, and no structure holds a
pointer.
"""

import mmap
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from tests.mutation.library import ffi

CURVES, CURVE = ffi.typeof("evc_curves *"), ffi.typeof("evc_curve *")
CURVES_SIZE = ffi.sizeof("evc_curves")


@dataclass(frozen=True, slots=True)
class InCurves:
    """A pointer into an `evc_curves`. That is too large to copy, so a replay has the mutant build its own."""

    address: int
    offset: int
    ctype: Any
    is_new: bool


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: list[Any]
    before: bytes | None
    """What the output held, if there is one to compare."""
    answer: tuple[int, int]


@cache
def without_padding(ctype: Any) -> int:
    """A mask of the bytes that hold a value."""
    if ctype.kind == "struct":
        return sum(without_padding(field.type) << 8 * field.offset for _, field in ctype.fields)
    if ctype.kind == "array":
        return sum(without_padding(ctype.item) << 8 * ffi.sizeof(ctype.item) * i for i in range(ctype.length))
    return (1 << 8 * ffi.sizeof(ctype)) - 1


def contents(output: Any) -> int:
    ctype = ffi.typeof(output)
    bits = int.from_bytes(ffi.buffer(output), "little")
    return bits & without_padding(ctype.item) if ctype.kind == "pointer" else bits


class Recorder:
    """Passes for the `lib` of `evc._native`."""

    def __init__(self, library: Any) -> None:
        self.library = library
        self.calls: list[Call] | None = None
        self._curves: set[int] = set()

    def __getattr__(self, name: str) -> Any:
        found = getattr(self.library, name)
        return partial(self._call, name) if callable(found) and self.calls is not None else found

    def _call(self, function: str, *arguments: Any) -> int:
        assert self.calls is not None
        copies = [self._copy(argument) for argument in arguments]
        before = bytes(ffi.buffer(arguments[-1])) if isinstance(copies[-1], ffi.CData) else None
        status: int = getattr(self.library, function)(*arguments)
        self.calls.append(Call(function, copies, before, (status, contents(arguments[-1]) if before else 0)))
        return status

    def _copy(self, argument: Any) -> Any:
        if not isinstance(argument, ffi.CData):
            return argument
        ctype, address = ffi.typeof(argument), int(ffi.cast("uintptr_t", argument))
        if ctype is CURVES:
            self._curves = {other for other in self._curves if abs(other - address) >= CURVES_SIZE} | {address}
            return InCurves(address, 0, ctype, is_new=argument.edition == 0)
        if ctype is CURVE:
            start = max(other for other in self._curves if other <= address)
            return InCurves(start, address - start, ctype, is_new=False)
        return ffi.new(ctype, argument[0] if ctype.kind == "pointer" else list(argument))


def answers_alike(library: Any, calls: list[Call]) -> bool:
    memory: dict[int, Any] = {}

    def resolved(argument: Any) -> Any:
        if not isinstance(argument, InCurves):
            return argument
        if argument.is_new:
            memory[argument.address] = ffi.from_buffer(mmap.mmap(-1, CURVES_SIZE, mmap.MAP_PRIVATE))
        return ffi.cast(argument.ctype, memory[argument.address] + argument.offset)

    for call in calls:
        arguments = [resolved(argument) for argument in call.arguments]
        if call.before:
            ffi.memmove(arguments[-1], call.before, len(call.before))
        status = getattr(library, call.function)(*arguments)
        if (status, contents(arguments[-1]) if call.before else 0) != call.answer:
            return False
    return True
