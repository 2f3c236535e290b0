"""Runs what the journal lacks, shrinks the failures, and sums up."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf
from pathlib import Path
from typing import Any, Final

from hil.campaign.campaign import Campaign, as_toml
from hil.campaign.journal import Journal
from hil.campaign.shrinking import Shrunk, shrink
from hil.campaign.trial import Outcome, trial
from hil.campaign.workers import Workers
from hil.outputs import written_whole

Progress = Callable[[str, int, int], None]
"""What is being done, how many of them are done, and of how many."""

NEAR_M: Final = (1, 10, 50)


@dataclass(frozen=True, slots=True)
class Summary:
    campaign: Campaign
    outcomes: list[Outcome]
    shrunk: dict[int, Shrunk]
    folder: Path

    @property
    def failures(self) -> list[Outcome]:
        return _failures(self.outcomes)

    @property
    def refused(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.refused]

    @property
    def closest(self) -> Outcome | None:
        return min((outcome for outcome in self.outcomes if outcome.margin_m is not None), key=_margin, default=None)

    @property
    def cut_short(self) -> int:
        return sum(outcome.cut_short for outcome in self.outcomes)

    @property
    def cpu_s(self) -> float:
        return sum(outcome.cpu_s for outcome in self.outcomes)

    def within(self, metres: float) -> int:
        return sum(_margin(outcome) < metres for outcome in self.outcomes)

    def file_of(self, number: int) -> Path:
        return self.folder / f"failure-{number}.toml"

    def closest_file(self, number: int) -> Path:
        return self.folder / f"closest-{number}.toml"

    def as_json(self) -> dict[str, Any]:
        """The object that `evc campaign --json` prints."""
        closest = self._told(self.closest) if self.closest else None
        return {
            "verdict": "fail" if self.failures else "incomplete" if self.refused else "pass",
            "runs": len(self.outcomes),
            "smallest_margin_m": closest and closest["svl_margin_m"],
            "closest": closest,
            "runs_within_m": {str(metres): self.within(metres) for metres in NEAR_M},
            "cut_short": self.cut_short,
            "simulated_s": round(sum(outcome.simulated_s for outcome in self.outcomes), 1),
            "cpu_s": round(self.cpu_s, 2),
            "failures": [self._told(outcome) for outcome in self.failures],
            "refused": [self._told(outcome) for outcome in self.refused],
        }

    def _told(self, outcome: Outcome) -> dict[str, Any]:
        number = outcome.number
        told = {
            "run": number,
            "seed": self.campaign.seed_of(number),
            "values": self.campaign.values(number),
            "svl_margin_m": None if outcome.margin_m is None else round(outcome.margin_m, 2),
            **({"failed": outcome.failed} if outcome.failed else {}),
            **({"detail": outcome.detail} if outcome.detail else {}),
        }
        if shrunk := self.shrunk.get(number):
            told |= {"file": self.file_of(number).name, "direct_only": shrunk.direct_only}
        return told


def conduct(
    campaign: Campaign, runs: int, most_shrunk: int | None, journal: Journal, workers: Workers, progress: Progress
) -> Summary:
    lacking = [number for number in range(runs) if number not in journal.outcomes]
    progress("Runs", runs - len(lacking), runs)
    for done, outcome in enumerate(workers.each(partial(trial, campaign), lacking), runs - len(lacking) + 1):
        journal.add(outcome)
        progress("Runs", done, runs)

    outcomes = [journal.outcomes[number] for number in range(runs)]
    chosen = _failures(outcomes)[:most_shrunk]
    unshrunk = [failure for failure in chosen if failure.number not in journal.shrunk]
    if chosen:
        progress("Failures shrunk", len(chosen) - len(unshrunk), len(chosen))
    for done, shrunk in enumerate(workers.each(partial(shrink, campaign), unshrunk), len(chosen) - len(unshrunk) + 1):
        journal.add(shrunk)
        progress("Failures shrunk", done, len(chosen))

    summary = Summary(campaign, outcomes, {f.number: journal.shrunk[f.number] for f in chosen}, journal.path.parent)
    for number, shrunk in summary.shrunk.items():
        _write(summary.file_of(number), shrunk.text)
    if closest := summary.closest:
        document = campaign.document(closest.number, prolonged=closest.prolonged)
        _write(summary.closest_file(closest.number), as_toml(document, f"Run {closest.number} of a campaign"))
    return summary


def _write(path: Path, text: str) -> None:
    if not path.exists():  # somebody may have worked on it since
        with written_whole(path) as draft:
            draft.write_text(text, encoding="utf-8")


def _margin(outcome: Outcome) -> float:
    return inf if outcome.margin_m is None else outcome.margin_m


def _failures(outcomes: list[Outcome]) -> list[Outcome]:
    """The worst first."""
    return sorted((outcome for outcome in outcomes if outcome.failed), key=_margin)
