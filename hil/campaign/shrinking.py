"""Makes a failing scenario smaller, one change at a time, for as long as it fails in the same way."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Final

from hil.campaign.campaign import Campaign, Way, as_toml
from hil.campaign.generator import Document
from hil.campaign.trial import Outcome, outcome_of
from hil.scenario.scenario import OdometerSection

_MOST_TRIES: Final = 200
_GONE: Final = object()
# Without these it would fail for another reason, or not be what was asked.
_KEPT: Final[tuple[Way, ...]] = (("expect",), ("run",), ("train", "brakes_as"), ("train", "downhill_guard"))


@dataclass(frozen=True, slots=True)
class Shrunk:
    number: int
    text: str
    """The scenario file."""
    direct_only: bool
    """Over virtual wires, which are the default of `evc run`, it does not fail so."""


def shrink(campaign: Campaign, failure: Outcome) -> Shrunk:
    """On the direct wiring, which is quicker, unless that leaves a failure too slight to show over virtual wires."""
    whole = campaign.document(failure.number, prolonged=failure.prolonged)
    kept = (*_KEPT, *(sweep.path for sweep in campaign.sweeps))
    document = _smallest(whole, failure, kept, "direct")
    direct_only = outcome_of(document, failure.number, "virtual").failed != failure.failed
    if direct_only and (wired := outcome_of(whole, failure.number, "virtual")).failed == failure.failed:
        document, direct_only = _smallest(whole, wired, kept, "virtual"), False
    text = as_toml(document, f"Run {failure.number} of a campaign, shrunk")
    return Shrunk(failure.number, "# It fails only with `evc run --wiring direct`.\n" * direct_only + text, direct_only)


def _smallest(document: Document, failure: Outcome, kept: tuple[Way, ...], wiring: str) -> Document:
    tried: set[tuple[Way, str]] = set()
    for _ in range(_MOST_TRIES):
        untried = ((way, new) for way, new in _changes(document, (), kept) if (way, repr(new)) not in tried)
        if (change := next(untried, None)) is None:
            break
        way, new = change
        smaller = _changed(document, way, new)
        outcome = outcome_of(smaller, failure.number, wiring)
        if outcome.failed == failure.failed and _excuses(smaller, outcome) <= _excuses(document, failure):
            document, failure = smaller, outcome
        else:
            tried.add((way, repr(new)))
    return document


def _excuses(document: Document, outcome: Outcome) -> set[str]:
    """What lets a sound on-board fail. A change that brings one makes a failure of its own."""
    odometer = OdometerSection(**document.get("odometer", {}))
    excuses = {
        "the train may have started too late to stop": outcome.braked_at_once,
        "the odometer errs by more than it admits": abs(odometer.error_percent or 0) > odometer.accuracy_percent,
    }
    return {excuse for excuse, holds in excuses.items() if holds}


def _changes(value: Any, way: Way, kept: tuple[Way, ...]) -> Iterator[tuple[Way, Any]]:
    """Each place with something simpler to put there; a whole before its parts."""
    if way in kept:
        return
    holds_kept = any(other[: len(way)] == way for other in kept)
    moves_kept = way and isinstance(way[-1], int) and any(other[: len(way) - 1] == way[:-1] for other in kept)
    if not holds_kept and not moves_kept:
        yield way, _GONE
    match value:
        case [[0, only]] if not holds_kept:
            yield way, only
        case [[_, _], *rows]:  # a table, whose first row must stay
            yield from (((*way, index), _GONE) for index in range(len(rows), 0, -1) if not holds_kept)
        case list():
            for index in reversed(range(len(value))):
                yield from _changes(value[index], (*way, index), kept)
        case dict():
            for key, item in value.items():
                yield from _changes(item, (*way, key), kept)
        case int() | float() if not isinstance(value, bool) and (rounded := float(f"{value:.2g}")) != value:
            yield way, type(value)(rounded)


def _changed(document: Document, way: Way, new: Any) -> Document:
    holder: Any = (copy := deepcopy(document))
    for step in way[:-1]:
        holder = holder[step]
    if new is _GONE:
        del holder[way[-1]]
    else:
        holder[way[-1]] = new
    return copy
