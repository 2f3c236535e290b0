"""Tells the kind of each file by its content, and checks it."""

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Final

from hil.bench.file import load_bench
from hil.checking.imported import describe_line, describe_train
from hil.checking.line import lay_out
from hil.checking.rules import Finding, apply_rules
from hil.checking.scenario import line_of, raw_records
from hil.errors import InputError
from hil.imports.files import read_file, text_of
from hil.imports.values import ImportedLine
from hil.kdry.train import load_train
from hil.national.line import balise_data
from hil.scenario.braking_case import load_case
from hil.scenario.raw_from_data import with_data
from hil.scenario.scenario import is_exported, read_scenario
from hil.scenario.section import blamed_on, read_toml
from hil.scenario.text import read_text
from hil.scenario.track_data import Medium, Record, load_track_data
from hil.trackside.balises import Trackside


class Kind(StrEnum):
    TRACK_DATA = "track data"
    SCENARIO = "scenario"
    BRAKING_CASE = "braking case"
    BENCH = "bench file"
    BRAKE_SCATTER = "train for evc kdry"
    LINE = "line"
    TRAIN = "train"


_KEYS: Final = {  # the first kind that a file has a key of
    Kind.BRAKING_CASE: {"target"},
    Kind.BRAKE_SCATTER: {"vehicles", "scatter"},
    Kind.SCENARIO: {"train", "track", "national", "start", "driver", "fault", "run", "expect"},
    Kind.BENCH: {"bus", "odometry", "balise", "train_interface", "track_circuit", "computer", "radio"},
}
_LOADERS: Final[dict[Kind, Callable[[Path], object]]] = {
    Kind.BENCH: load_bench,
    Kind.BRAKING_CASE: load_case,
    Kind.BRAKE_SCATTER: load_train,
}
_TOML: Final = re.compile(r"""^[ \t]*(\[+[ \t]*[a-z_.]+[ \t]*+\]*[ \t]*(#|$)|(?!sep=)[a-z_.\d]+[ \t]*=)""", re.I | re.M)
_IN_TRACK_DATA: Final = re.compile(r'"\s*(position_m|hex|fields|system_version)\s*"\s*:|^\s*\{\s*"format"', re.I)


@dataclass(frozen=True, slots=True)
class Report:
    files: tuple[Path, ...]
    kind: Kind | None
    telegrams: int = 0
    messages: int = 0
    findings: tuple[Finding, ...] = ()
    error: str | None = None
    """Why it cannot be read."""
    notes: tuple[str, ...] = ()
    """What was read from a line or a train, and what was assumed."""


def check_files(paths: Sequence[Path]) -> list[Report]:
    """A report for each file, and a last one for all the track data together."""
    reports, track_data = [], []
    for path in dict.fromkeys(paths):
        kind = None
        try:
            if (kind := _kind_of(path)) is Kind.TRACK_DATA:
                track_data.append(path)
            else:
                reports.append(_check_toml(path, kind) if kind else _check_import(path))
        except InputError as error:
            reports.append(Report((path,), kind, error=str(error)))
    return [*reports, _check_track_data(tuple(track_data))] if track_data else reports


def _kind_of(path: Path) -> Kind | None:
    """None for a file in another's format, which only its reader can tell."""
    if os.path.isdir(path):  # noqa: PTH112, since Path.is_dir raises for a long name
        return Kind.TRACK_DATA
    if (text := text_of(path)) is None:
        return None
    if is_exported(text):
        return Kind.SCENARIO
    is_json = "".join(text[:200].split()).startswith(("{", "[{"))
    if (is_json and _IN_TRACK_DATA.search(text)) or path.suffix.lower() == ".jsonl":
        return Kind.TRACK_DATA
    if is_json or not (_TOML.search(text) or not text.strip() or path.suffix.lower() == ".toml"):
        return None
    keys = {key.lower() for key in read_toml(read_text(path), str(path))}
    for kind, own in _KEYS.items():
        if keys & own:
            return kind
    raise InputError(f"{path}: is no scenario, bench file, braking case, track data, line or train. Give one of these.")


def _check_import(path: Path) -> Report:
    content = read_file(path)
    if isinstance(content, ImportedLine):
        return Report((path,), Kind.LINE, notes=tuple(describe_line(content)))
    return Report((path,), Kind.TRAIN, notes=tuple(describe_train(content)))


def _check_toml(path: Path, kind: Kind) -> Report:
    if kind is not Kind.SCENARIO:
        _LOADERS[kind](path)
        return Report((path,), kind)
    scenario = read_scenario(path)
    with blamed_on(path):
        raw = raw_records(scenario.track, path)
        trackside = Trackside(
            with_data(scenario.track, path.parent), scenario.national.as_sent(), balise_data(scenario)
        )
    report = _report((path,), kind, raw, apply_rules(line_of(scenario, trackside, raw, str(path))))
    return replace(report, notes=scenario.notes)


def _check_track_data(paths: tuple[Path, ...]) -> Report:
    try:
        records = load_track_data(paths)
    except InputError as error:
        return Report(paths, Kind.TRACK_DATA, error=str(error))
    return _report(paths, Kind.TRACK_DATA, records, apply_rules(lay_out(records)))


def _report(paths: tuple[Path, ...], kind: Kind, records: list[Record], findings: list[Finding]) -> Report:
    counts = Counter(record.medium for record in records)
    return Report(paths, kind, counts[Medium.BALISE], counts[Medium.RADIO], tuple(findings))
