"""What a campaign runs. The scenario of each run follows from its number alone."""

import json
import re
import tomllib
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from hashlib import sha256
from math import prod
from typing import Any, Final

import tomli_w

from hil.campaign.generator import PATIENT_S, Document, generate
from hil.errors import InputError
from hil.scenario.scenario import load_scenario
from hil.scenario.section import show

Way = tuple[str | int, ...]
"""The way to a value in a document."""

_MOST_COMBINATIONS: Final = 10_000
_KEY: Final = re.compile(r"\w+(\[[1-9]\d{0,5}\])*(\.\w+(\[[1-9]\d{0,5}\])*)*")
_SPREAD_ROW: Final = re.compile(r"\[\n +([-+.\de]+),\n +([-+.\de]+),\n +\]")  # of a table, as tomli_w writes it


@dataclass(frozen=True, slots=True)
class Sweep:
    key: str
    values: tuple[Any, ...]

    @classmethod
    def parse(cls, text: str) -> "Sweep":
        key, _, values = (part.strip() for part in text.partition("="))
        if not _KEY.fullmatch(key) or not values:
            raise InputError(f"--sweep is {show(text)}; give a key and values, as in track.signal[1].overlap_m=0,50.")
        if key.lower() == "run.seed":
            raise InputError("--sweep names run.seed, which the campaign sets. Use --seed and --runs.")
        try:
            parsed = tomllib.loads(f"values = [{values}]")["values"]
        except (ValueError, RecursionError):
            parsed = [_number_or_word(word.strip()) for word in values.split(",")]
        if not parsed:
            raise InputError(f"--sweep gives {key} no value. Give at least one.")
        return cls(key.lower(), tuple(parsed))

    @property
    def path(self) -> Way:
        return tuple(name or int(number) - 1 for number, name in re.findall(r"\[(\d+)\]|(\w+)", self.key))

    def put(self, value: Any, document: Document) -> None:
        *way, last = self.path
        holder: Any = document
        try:
            for step in way:
                holder = holder.setdefault(step, {}) if isinstance(step, str) else holder[step]
            holder[last] = deepcopy(value)
        except (AttributeError, LookupError, TypeError):
            cure = "Name a table of a list by its number, as in track.signal[1].at_m."
            raise InputError(f"--sweep names {self.key}, and the scenario has no such place. {cure}") from None


def _number_or_word(word: str) -> Any:
    try:
        return tomllib.loads(f"value = {word}")["value"]
    except (ValueError, RecursionError):
        return word


@dataclass(frozen=True, slots=True)
class Campaign:
    scenario: Document | None = None
    """Without one, each seed generates its own."""
    sweeps: Sequence[Sweep] = ()
    seed: int = 0

    @property
    def combinations(self) -> int:
        return prod(len(sweep.values) for sweep in self.sweeps)

    def values(self, number: int) -> dict[str, Any]:
        """Every combination is run with one seed before the next seed, so that a campaign can be lengthened."""
        values = {}
        for sweep in self.sweeps:
            number, index = divmod(number, len(sweep.values))
            values[sweep.key] = sweep.values[index]
        return values

    def seed_of(self, number: int) -> int:
        return self.seed + number // self.combinations

    def document(self, number: int, *, prolonged: bool = False) -> Document:
        seed, values = self.seed_of(number), self.values(number)
        document = generate(seed) if self.scenario is None else deepcopy(self.scenario)
        document.setdefault("run", {})["seed"] = seed
        if prolonged:
            document["run"]["max_time_s"] = PATIENT_S
        for sweep in self.sweeps:
            sweep.put(values[sweep.key], document)
        return document

    def check(self) -> None:
        """Before the work, so that a long campaign is not lost to a mistyped value."""
        keys = [sweep.key for sweep in self.sweeps]
        if twice := [key for key in keys if keys.count(key) > 1]:
            raise InputError(f"--sweep names {twice[0]} twice. Give all its values at once.")
        if self.combinations > _MOST_COMBINATIONS:
            found = f"{self.combinations:,} combinations, and the limit is {_MOST_COMBINATIONS:,}"
            raise InputError(f"--sweep gives {found}. Give fewer values.")
        for number in range(self.combinations):
            document = self.document(number)
            try:
                load_scenario(document)
            except InputError as error:
                raise InputError(f"With --sweep {spelt(self.values(number))}, {error}") from None

    def fingerprint(self) -> str:
        """It takes in the first scenarios, and so changes with the generator."""
        documents = [self.document(number * self.combinations) for number in range(20)]
        told = [documents, [(sweep.key, sweep.values) for sweep in self.sweeps]]
        return sha256(json.dumps(told, sort_keys=True).encode()).hexdigest()


def spelt(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={show(value)}" for key, value in values.items())


def as_toml(document: Document, name: str) -> str:
    return _SPREAD_ROW.sub(r"[\1, \2]", tomli_w.dumps(_without_none(document | {"name": name})))


def _without_none(value: Any) -> Any:
    """TOML has no word for it."""
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return [_without_none(item) for item in value] if isinstance(value, list) else value
