"""`evc campaign`."""

import json
import os
import shlex
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from hil.errors import InputError
from hil.outputs import printable

if TYPE_CHECKING:
    from hil.campaign.conduct import Summary

_MOST_RUNS: Final = 1_000_000
_MOST_TOLD: Final = 10


def campaign(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="For the journal and the failures. Resumes from it.")],
    scenario: Annotated[
        str | None, typer.Argument(help="A scenario file or a bundled example. Without one, they are generated.")
    ] = None,
    runs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Seeds for each combination. [default: 100; swept, 10]")
    ] = None,
    sweep: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B", help="Values of a key, such as train.brake_factor=1,0.8.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**62, metavar="N", help="The first seed.")] = 0,
    shrink: Annotated[int | None, typer.Option(min=0, metavar="N", help="Shrink only the N worst failures.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=1024, metavar="N", help="Local processes. [default: one a core]")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")] = False,
) -> None:
    """Hunt for an overrun in many seeded runs, and shrink each failure to a scenario file."""
    from hil.campaign.campaign import Campaign, Sweep
    from hil.campaign.conduct import conduct
    from hil.campaign.journal import Journal
    from hil.campaign.workers import dask_workers, local_workers
    from hil.scenario.scenario import as_document, load_scenario

    if workers and scheduler is not None:
        raise InputError("--workers counts local processes, and --scheduler uses a cluster's. Give one or the other.")
    document = None if scenario is None else as_document(load_scenario(scenario))
    planned = Campaign(document, [Sweep.parse(text) for text in sweep or ()], seed)
    total = (runs or (10 if sweep else 100)) * planned.combinations
    if total > _MOST_RUNS:
        raise InputError(f"That makes {total:,} runs, and the limit is {_MOST_RUNS:,}. Split it up with --seed.")
    planned.check()
    pool = local_workers(workers or len(os.sched_getaffinity(0))) if scheduler is None else dask_workers(scheduler)
    try:
        with pool as working, closing(Journal(out, planned.fingerprint())) as journal:
            summary = conduct(planned, total, shrink, journal, working, _Counter())
    except KeyboardInterrupt:
        print("\nInterrupted. Give the same command again to resume.", file=sys.stderr)
        raise typer.Exit(130) from None
    print(json.dumps(summary.as_json()) if as_json else "\n".join(map(printable, _account(summary))))
    raise typer.Exit(1 if summary.failures else 2 if summary.refused else 0)


class _Counter:
    """On a terminal one line that changes; in a log, a line now and then."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._what, self._next = "", 0.0

    def __call__(self, what: str, done: int, total: int) -> None:
        if what != self._what or done == total or time.monotonic() >= self._next:
            self._what, self._next = what, time.monotonic() + (0.2 if self._live else 10)
            end = "\r" if self._live and done < total else "\n"
            print(f"{what}: {done:,} of {total:,}", end=end, file=sys.stderr, flush=True)


def _account(summary: "Summary") -> list[str]:
    from hil.campaign.campaign import spelt
    from hil.campaign.conduct import NEAR_M
    from hil.campaign.trial import CRAWL_KMH

    def named(number: int) -> str:
        values = spelt(summary.campaign.values(number))
        return f"{number} (seed {summary.campaign.seed_of(number)}{values and ', '}{values})"

    runs, failures = len(summary.outcomes), summary.failures
    lines = [f"Runs: {runs:,}, at {1000 * summary.cpu_s / runs:.0f} ms of CPU each. Failed: {len(failures):,}."]
    if closest := summary.closest:
        near = "; ".join(f"within {metres} m, {summary.within(metres):,}" for metres in NEAR_M)
        lines.append(f"The smallest margin to the SvL is {closest.margin_m:.2f} m, in run {named(closest.number)}.")
        lines.append(f"  evc run {shlex.quote(str(summary.closest_file(closest.number)))} --wiring direct")
        lines.append(f"Runs that came near it or passed it: {near}.")
    if summary.cut_short:
        lines.append(f"Runs whose time was up at more than {CRAWL_KMH} km/h: {summary.cut_short:,}.")
    if refused := summary.refused:
        lines.append(f"Refused: {len(refused):,}. The first is run {named(refused[0].number)}: {refused[0].detail}")
    for failure in failures[:_MOST_TOLD]:
        lines += ["", f"Run {named(failure.number)} failed: {failure.detail}"]
        if shrunk := summary.shrunk.get(failure.number):
            file = shlex.quote(str(summary.file_of(failure.number)))
            lines.append(f"  evc run {file}{' --wiring direct' * shrunk.direct_only}")
    if len(failures) > _MOST_TOLD:
        lines += ["", f"--json lists the other {len(failures) - _MOST_TOLD:,}."]
    return lines
