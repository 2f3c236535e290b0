"""`[[track.telegram]]`, `[[track.loop]]` and `[[track.message]]`: bits that are sent as they are given."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Annotated, Any, Final, Self

from pydantic import Field, model_validator

from evc import language
from evc.language import NEWEST_VERSION, SystemVersion
from evc.language.raw import SHAPED_BYTES, USER_DATA_BYTES
from evc.language.shaping import ShapingError, shape
from hil.scenario.hexadecimal import parse_hex
from hil.scenario.levels import RbcNumber
from hil.scenario.places import Moment, Place, at_most_one
from hil.scenario.section import Flag, Mistake, Section, between

MOST_RAW: Final = 5000
MOST_LOOPS: Final = 200
_LONGEST_MESSAGE_BYTES: Final = 1023


class _Raw(Section):
    at_m: Place | None = None
    at_s: Moment | None = None
    hex: Annotated[str, Field(strict=True, max_length=10_000)] | None = None
    fields: Annotated[tuple[Any, ...], Field(max_length=5000)] | None = None

    @model_validator(mode="after")
    def _has_content(self) -> Self:
        at_most_one(self, "at_m", "at_s")
        if at_most_one(self, "hex", "fields") is None:
            raise Mistake("hex", "is missing. Give it, or give fields.")
        return self

    @contextmanager
    def _blaming_content(self) -> Iterator[None]:
        try:
            yield
        except (language.LanguageError, ShapingError) as error:
            key = "hex" if self.fields is None else "fields"
            raise Mistake(key, f"cannot be sent: {str(error).rstrip('.')}.") from None

    def _given_bytes(self) -> bytes:
        try:
            return parse_hex(self.hex or "")
        except ValueError as error:
            raise Mistake("hex", str(error)) from None


class _RawUserData(_Raw):
    @cached_property
    def data(self) -> bytes:
        with self._blaming_content():
            return self._given_bytes() if self.fields is None else language.encode(self.fields)


class RawTelegram(_RawUserData):
    @model_validator(mode="after")
    def _can_be_sent(self) -> Self:
        if self.at_m is None and self.at_s is None:
            raise Mistake("at_m", "is missing. Say where the balise lies, or with at_s when it is read.")
        if len(self.data) not in USER_DATA_BYTES + SHAPED_BYTES:
            cure = "give 104 or 27 of user data, or 128 or 43 as shaped."
            raise Mistake("hex", f"has {len(self.data)} bytes; {cure}")
        return self

    def shaped(self) -> bytes:
        """One that was given shaped is not checked, since a broken one may be the test."""
        return shape(self.data) if len(self.data) in USER_DATA_BYTES else self.data


class RawLoop(_RawUserData):
    """What a Euroloop says between two places, from `at_s` on."""

    from_m: Place
    to_m: Place

    @model_validator(mode="after")
    def _can_be_sent(self) -> Self:
        if self.at_m is not None:
            raise Mistake("at_m", "is not for a loop. Give from_m and to_m alone.")
        if self.to_m <= self.from_m:
            raise Mistake("to_m", f"is {self.to_m:.10g}; give a place beyond from_m.")
        if len(self.data) not in USER_DATA_BYTES:
            raise Mistake("hex", f"has {len(self.data)} bytes; give 104 or 27 of user data.")
        return self


class RawMessage(_Raw):
    rbc: RbcNumber | None = None
    riu: RbcNumber | None = None
    answers: Annotated[int, between(0, 255)] | None = None
    every_s: Annotated[float, between(0.1, 1e7)] | None = None
    stamp: Flag = True
    stamp_lrbg: Flag = False

    @model_validator(mode="after")
    def _has_one_sender(self) -> Self:
        at_most_one(self, "rbc", "riu")
        return self

    def data(self, version: SystemVersion = NEWEST_VERSION) -> bytes:
        with self._blaming_content():
            data = self._given_bytes() if self.fields is None else language.encode_message(self.fields, version)
        if not 1 <= len(data) <= _LONGEST_MESSAGE_BYTES:
            raise Mistake("hex", f"has {len(data)} bytes; give 1 to {_LONGEST_MESSAGE_BYTES}.")
        return data
