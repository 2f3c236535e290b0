"""Track data files: the telegrams and radio messages of one run, as JSON Lines."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from typing import Annotated, Any, Final, Self

from pydantic import ConfigDict, Field, model_validator

from evc import language
from evc.language import SystemVersion, TrackMessageKind
from evc.language.raw import SHAPED_BYTES, USER_DATA_BYTES
from evc.language.shaping import ShapingError, deshape
from hil.errors import InputError
from hil.scenario.hexadecimal import parse_hex
from hil.scenario.levels import Version
from hil.scenario.places import LONGEST_LINE_M
from hil.scenario.section import FORMAT, Format, Mistake, Section, between, show, validate
from hil.scenario.text import read_text

_SUFFIXES: Final = (".jsonl", ".ndjson")


class Medium(Enum):
    BALISE = "telegram"
    RADIO = "message"


@dataclass(frozen=True, slots=True)
class Record:
    """One telegram or message as it was given: by its bits, its fields or both."""

    source: str
    """The file, and the line or key in it."""
    id: str | None
    position: float | None
    """Of the balise, or of the train's front when the message is sent. A scenario may give a time instead."""
    medium: Medium
    bits: bytes | None
    fields: Sequence[object] | None = None
    version: SystemVersion | None = None
    """That of a message's session."""

    def data(self) -> bytes:
        """Raises `LanguageError` if the fields give no bits, or other bits than those beside them."""
        if self.fields is None:
            return self.bits or b""
        bits = self.bits and self._unshaped(self.bits)
        if self.medium is Medium.RADIO:
            encoded = language.encode_message(self.fields, self.version or language.NEWEST_VERSION)
        else:
            encoded = language.encode(self.fields, long=bits is None or len(bits) == max(USER_DATA_BYTES))
        if bits is None:
            return encoded
        for number, (read, given) in enumerate(zip(self._decode(bits), self._decode(encoded), strict=False), 1):
            if read != given:
                raise language.LanguageError(
                    f"field {number} is {given[0]} {given[1]}, and hex has {read[0]} {read[1]} there; remove the "
                    "wrong one of hex and fields."
                )
        return bits

    def unshaped(self) -> bytes:
        """As `data`, but a shaped telegram gives its user data."""
        return self._unshaped(self.data())

    def decoded(self) -> list[tuple[str, int]]:
        return self._decode(self.unshaped())

    def _unshaped(self, bits: bytes) -> bytes:
        try:
            return deshape(bits) if self.medium is Medium.BALISE and len(bits) in SHAPED_BYTES else bits
        except ShapingError as error:
            raise language.LanguageError(f"it is no shaped telegram of SUBSET-036: {error}") from None

    def _decode(self, bits: bytes) -> list[tuple[str, int]]:
        if self.medium is Medium.BALISE:
            return language.decode(bits).fields
        return language.decode_message(bits, self.version or language.NEWEST_VERSION).fields


class _Heading(Section):
    model_config = ConfigDict(extra="ignore")
    format: Format = FORMAT
    system_version: Version | None = None


class _Entry(Section):
    model_config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)
    id: Annotated[str, Field(max_length=200)] | None = None
    position_m: Annotated[float, between(-LONGEST_LINE_M, LONGEST_LINE_M)]
    hex: Annotated[str, Field(strict=True, max_length=10_000)] | None = None
    fields: Annotated[tuple[Any, ...], Field(min_length=1, max_length=5000)] | None = None

    @model_validator(mode="after")
    def _has_content(self) -> Self:
        if not self.bits() and self.fields is None:
            raise Mistake("hex", "is missing. Give it, or give fields.")
        return self

    def bits(self) -> bytes | None:
        try:
            return parse_hex(self.hex or "") or None
        except ValueError as error:
            raise Mistake("hex", str(error)) from None

    def medium(self) -> Medium:
        if self.fields is None:
            return _medium_of(self.bits() or b"")
        return Medium.RADIO if "NID_MESSAGE" in str(self.fields[0]).upper() else Medium.BALISE


def load_track_data(paths: Iterable[Path], version: SystemVersion | None = None) -> list[Record]:
    """From files and folders, by position. `version` serves for the messages if nothing in the files gives one."""
    files = {file.resolve(): file for path in paths for file in _files_in(path)}
    records = sorted((record for file in files.values() for record in _read(file)), key=lambda r: r.position or 0.0)
    version = next(filter(None, map(_announced_version, records)), version)
    for index, record in enumerate(records):
        version = _announced_version(record) or version
        if record.medium is Medium.RADIO and record.version is None:
            if version is None:
                raise InputError(
                    f"{record.source}: no message 32 gives the system version of this message. "
                    'Begin the file with a line such as {"format": 1, "system_version": "2.0"}.'
                )
            records[index] = replace(record, version=version)
    return records


def _files_in(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES and file.name[0] != ".")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None
    if not files:
        raise InputError(f"{path}: holds no track data. Name the files, or let their names end in .jsonl.")
    return files


def _read(path: Path) -> list[Record]:
    records: list[Record] = []
    heading, reached = None, dict.fromkeys(Medium, -float(LONGEST_LINE_M))
    for source, document in _documents(path):
        keys = {key.lower() for key in document}
        if keys & {"format", "system_version"} and keys.isdisjoint({"position_m", "hex", "fields"}):
            if heading or records:
                raise InputError(f"{source}: format and system_version belong on the first line. Split the file.")
            heading = validate(_Heading, document, source)
            continue
        entry = validate(_Entry, document, source)
        medium, place = entry.medium(), entry.position_m
        if place < reached[medium]:
            raise InputError(
                f"{source}: position_m is {place:.10g}, after a {medium.value} at {reached[medium]:.10g}. "
                "Give the records in the order of the run, with positions that rise along it."
            )
        reached[medium], version = place, heading.system_version if heading else None
        records.append(Record(source, entry.id, place, medium, entry.bits(), entry.fields, version))
    if not records:
        raise InputError(f"{path}: holds no telegram and no message. Give one on each line.")
    return records


def _documents(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    for number, line in enumerate(read_text(path).split("\n"), 1):
        source, line = f"{path}:{number}", line.strip().lstrip("\ufeff")  # files that were joined keep their marks
        if not line.strip("\x1a"):
            continue
        try:
            document = json.loads(line, object_pairs_hook=_without_repeats)
        except Mistake as mistake:
            raise InputError(f"{source}: {mistake.key} {mistake}") from None
        except (ValueError, RecursionError):
            document = None
        if not isinstance(document, dict):
            raise InputError(f"{source}: is no JSON object. Give one whole record on each line.")
        yield source, document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key.strip() in document:
            raise Mistake(show(key), "is given twice. Remove one.")
        document[key.strip()] = value
    return document


def _medium_of(bits: bytes) -> Medium:
    """A telegram starts with Q_UPDOWN = 1. A message from the track starts with 0, and states its own length."""
    is_message = int.from_bytes(bits[1:3]) >> 6 == len(bits)
    if len(bits) in SHAPED_BYTES:
        with suppress(ShapingError):
            deshape(bits)
            return Medium.BALISE
        return Medium.RADIO if is_message else Medium.BALISE
    if len(bits) in USER_DATA_BYTES:
        return Medium.RADIO if is_message and bits[0] < 0x80 else Medium.BALISE
    return Medium.RADIO if is_message or bits[0] < 0x80 else Medium.BALISE


def _announced_version(record: Record) -> SystemVersion | None:
    """Message 32 is the same in every version."""
    if record.medium is Medium.RADIO:
        with suppress(language.LanguageError):
            data = record.bits or record.data()
            if data[0] == TrackMessageKind.SYSTEM_VERSION.value:
                version = language.read_track_message(data, language.NEWEST_VERSION).version
                return version if version and version.supported else None
    return None
