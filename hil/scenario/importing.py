"""Puts what the files of a line and a train say into a document, before it is validated.

A value that supervision depends on is never made up in silence: it is asked for, or told of in the notes.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from hil.errors import InputError
from hil.imports.files import read_line, read_train
from hil.imports.values import ImportedLine, ImportedTrain, Service
from hil.scenario.imported import Keys, track_keys, train_keys
from hil.scenario.section import show
from hil.scenario.train import BrakeTables

_PROFILES: Final = ("speed_limits_kmh", "gradients_permille")
_TRAIN_DATA: Final = ("length_m", "max_speed_kmh", "brake_position")
_BRAKE_TABLES: Final = (*BrakeTables.model_fields, "with_special_brakes")
_BRAKES: Final = ("brake_percentage", *_BRAKE_TABLES)
_BODY: Final = (
    *("mass_t", "rotating_mass_percent", "traction_kn", "power_kw", "engine_length_m"),
    *("davis_a_n", "davis_b_n_per_kmh", "davis_c_n_per_kmh2"),
)
_NOT_INHERITED: Final[Keys] = dict.fromkeys((*_BODY, *_BRAKES)) | {"with_special_brakes": ()}

# Round figures for a run without a scenario, of no real train.
_PASSENGER: Final = {"length_m": 200, "max_speed_kmh": 160, "brake_position": "passenger_p", "brake_percentage": 135}
_FREIGHT: Final = {"length_m": 500, "max_speed_kmh": 100, "brake_position": "freight_g", "brake_percentage": 80}
_GAMMA: Final = {
    "emergency_decel_mps2": 1.0,
    "service_decel_mps2": 0.7,
    "kdry_rst": 0.8,
    "kwet_rst": 0.9,
    "emergency_build_up_s": 3,
    "service_build_up_s": 4,
}
_SIGNAL_SPACING_M: Final = 1500
_AT_THE_END_M: Final = 100


@dataclass(slots=True)
class Importer:
    """For one document, whose keys are in lower case. Its paths count from `folder`."""

    source: str
    folder: Path
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)

    @property
    def sources(self) -> str:
        """For a message about a key that may have come from either."""
        return f"{self.source} with {' and '.join(map(str, self.files))}" if self.files else self.source

    def track(self, own: Keys, instead: Sequence[Path] = ()) -> Keys:
        """The section's own keys override its file's. A line given `instead` overrides both."""
        paths = instead or self._paths("track", own, most=2)
        dropped = ("file", "length_m", *_PROFILES) if instead else ("file",)
        return self._with_line(read_line(paths), paths, _without(own, dropped)) if paths else own

    def train(self, own: Keys, instead: Path | None = None) -> Keys:
        for path in self._paths("train", own, most=1):
            dropped = _BRAKE_TABLES if "brake_percentage" in own else ()
            own = _without(self._keys_of(read_train(path), path), dropped) | _without(own, ("file",))
            if not instead and (lacking := lacking_in(own)):
                cure = f"Add {'them' if len(lacking) > 1 else 'it'} under [train]."
                raise InputError(f"{self.source}: train.file names {path}, which gives no {_listed(lacking)}. {cure}")
        return self._replaced(own, read_train(instead), instead, "the scenario's") if instead else own

    def kind(self, key: str, own: Keys, train: Keys) -> Keys:
        """Of a `[[traffic.kind]]`. Its file replaces `[train]` as `--train` would, and its own keys override both."""
        for path in self._paths(key, own, most=1):
            own = _without(own, ("file",))
            inherited = _without(overlaid(train, own), tuple(own))
            own = _NOT_INHERITED | overlaid(self._replaced(inherited, read_train(path), path, "those of [train]"), own)
        return own

    def train_alone(self, path: Path) -> Keys:
        """Without a scenario, what the file lacks is assumed."""
        imported = read_train(path)
        return {"service_brake_interface": True} | self._replaced(_stand_in_for(imported), imported, path, "assumed")

    def run_of_line(self, paths: Sequence[Path], train_path: Path | None) -> Keys:
        """A whole scenario: a careful driver runs the line to its end, under clear signals."""
        line = read_line(paths)
        track = self._with_line(line, paths, {"signal_spacing_m": _SIGNAL_SPACING_M})
        if train_path:
            train = self.train_alone(train_path)
        else:
            train = dict(_PASSENGER)
            self.notes.append(f"No train is given. These values are assumed: {_spelt(train)}.")
        unbraked = dict.fromkeys(("warning", "service_brake", "emergency_brake"), False)
        return {
            "name": line.name[:200],
            "train": {"service_brake_interface": True} | train,
            "track": track,
            "run": {"max_time_s": 1e6},
            "expect": {"stops_after_m": max(line.length - _AT_THE_END_M, 0), **unbraked},
        }

    def _with_line(self, line: ImportedLine, paths: Sequence[Path], own: Keys) -> Keys:
        self.files += paths
        keys, name = track_keys(line), paths[0].name
        if "speed_limits_kmh" not in keys | own:
            cure = "Add a column such as Speed (km/h), a second table, or track.speed_limits_kmh in a scenario."
            raise InputError(f"{paths[0]}: gives no speed limits. {cure}")
        if isinstance(length := own.get("length_m"), int | float):
            keys |= {key: [row for row in keys[key] if row[0] < max(length, 1)] for key in _PROFILES if key in keys}
            if line.has_end and length > line.length:
                self.notes.append(f"{name}: It ends at {line.length:.10g} m. Its last rows are taken to hold beyond.")
        self.notes += (f"{name}: {note}" for note in notes_on(line, own))
        return keys | own

    def _keys_of(self, train: ImportedTrain, path: Path) -> Keys:
        self.files.append(path)
        self.notes += (f"{path.name}: {note}" for note in train.notes)
        return train_keys(train)

    def _replaced(self, old: Keys, train: ImportedTrain, path: Path, whose: str) -> Keys:
        """The old train supplies what supervision needs and the file lacks."""
        keys = self._keys_of(train, path)
        kept = _without(old, (*keys, *_BODY, *(_BRAKES if train.etcs_brakes else ())))
        if borrowed := {key: value for key, value in kept.items() if key in (*_TRAIN_DATA, *_BRAKES)}:
            self.notes.append(f"{path.name}: It lacks train data. These values are {whose}: {_spelt(borrowed)}.")
        return kept | keys

    def _paths(self, section: str, keys: Keys, *, most: int) -> list[Path]:
        if (given := keys.get("file")) is None:
            return []
        names = given if isinstance(given, list | tuple) else [given]
        if not 1 <= len(names) <= most or not all(isinstance(n, str | Path) and "\0" not in str(n) for n in names):
            wanted = "a file's name in quotes" + (", or a list of two tables" if most > 1 else "")
            raise InputError(f"{self.source}: {section}.file is {show(given)}; give {wanted}.")
        return [self.folder / name for name in names]


def overlaid(train: Keys, own: Keys) -> Keys:
    """A brake percentage replaces the train's brake tables, and tables replace its percentage."""
    if own.get("brake_percentage") is not None:
        return _without(train, _BRAKE_TABLES) | own
    return _without(train, ("brake_percentage",) if own.keys() & _BRAKE_TABLES else ()) | own


def notes_on(line: ImportedLine, own: Keys) -> list[str]:
    notes = list(line.notes)
    if not line.has_end and "length_m" not in own:
        cure = "To go farther, add a row with only the place of the end."
        notes.append(f"No row marks the end, so the line ends where the last starts, at {line.length:.10g} m. {cure}")
    if not line.gradients and "gradients_permille" not in own:
        notes.append("It gives no gradients, so the line is taken to be level.")
    return notes


def lacking_in(train: Keys) -> list[str]:
    lacking = [key for key in _TRAIN_DATA if key not in train]
    return lacking if train.keys() & _BRAKES else [*lacking, "brake_percentage (or brake tables)"]


def _stand_in_for(train: ImportedTrain) -> Keys:
    keys: Keys = dict(_FREIGHT if train.service is Service.FREIGHT else _PASSENGER)
    known = keys | train_keys(train)
    converts = known["max_speed_kmh"] <= 200 and known["length_m"] <= (1500 if keys == _FREIGHT else 900)  # 3.13.3.2.1
    return keys if converts else _without(keys, _BRAKES) | _GAMMA


def _without(keys: Keys, dropped: Sequence[str]) -> Keys:
    return {key: value for key, value in keys.items() if key not in dropped}


def _spelt(keys: Keys) -> str:
    return ", ".join(f"{key} = {json.dumps(value, default=str)[:60]}" for key, value in keys.items())


def _listed(words: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(words[:-1]), words[-1])))
