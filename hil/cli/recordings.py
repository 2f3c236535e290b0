"""`evc replay`, `evc report` and `evc export`."""

import json
import sys
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hil.errors import InputError
from hil.outputs import check_apart, check_target, printable, written_whole

if TYPE_CHECKING:
    from hil.recording.replay import Replay

_Recording = Annotated[Path, typer.Argument(metavar="FILE", help="What `evc run --record` wrote.")]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the expectations as JUnit XML.")]
_LONGEST_VALUE = 200


def replay(
    file: _Recording,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")] = False,
) -> None:
    """Give a new on-board the recorded inputs, and compare every output."""
    from hil.recording.replay import replay

    outcome = replay(file)
    print(json.dumps(outcome.as_json()) if as_json else _in_words(outcome))
    raise typer.Exit(0 if outcome.identical else 1)


def _in_words(outcome: "Replay") -> str:
    from importlib.metadata import version

    if (first := outcome.divergence) is None:
        lines = [f"Identical: every output of {outcome.cycles} cycles, {outcome.duration_s:.1f} s."]
    else:
        lines = [f"Cycle {first.cycle}, at {first.time_s:.2f} s, is the first that differs."]
        for difference in first.differences:
            recorded, replayed = _excerpts(difference.recorded, difference.replayed)
            lines += [f"  {difference.output}", f"    recorded: {recorded}", f"    replayed: {replayed}"]
    if outcome.release != version("etcs-evc"):
        lines.append(f"Release {outcome.release} recorded it, and this is {version('etcs-evc')}.")
    if not outcome.complete:
        lines.append("The recording ends before its run did.")
    return "\n".join(map(printable, lines))


def _excerpts(*values: str) -> list[str]:
    """Of long ones, the part in which they begin to differ."""
    alike = next((at for at, (a, b) in enumerate(zip_longest(*values)) if a != b), 0)
    start = max(alike - _LONGEST_VALUE // 2, 0) if max(map(len, values)) > _LONGEST_VALUE else 0
    end = start + _LONGEST_VALUE
    return [("..." if start else "") + value[start:end] + ("..." if value[end:] else "") for value in values]


def report(
    file: _Recording,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default the same name, with .html.")
    ] = None,
    junit: Junit = None,
) -> None:
    """Make one self-contained HTML page of a recorded run."""
    from hil.recording.recording import Recording
    from hil.report import check_targets
    from hil.report.junit import write_junit
    from hil.report.page import write_report

    recording = Recording(file)
    page = output or file.with_suffix(".html")
    check_targets(page, junit, file)
    write_report(recording, page)
    if junit:
        write_junit(recording.head.name, recording.outcome()[1], junit)
    print(page)


def export(
    file: _Recording,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="By its ending: .csv; a CAN log, .log, .asc or .blf; the juridical messages, .jru; the scenario, "
            ".json. By default, CSV is printed.",
        ),
    ] = None,
    table: Annotated[str | None, typer.Option(help="For CSV: cycles (the default), events, frames, juridical.")] = None,
    every_s: Annotated[float, typer.Option(min=0, help="For the cycles: one row in so many seconds.")] = 0.0,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output if it exists.")] = False,
) -> None:
    """Write a recording as CSV, as a CAN log, as juridical data, or as its scenario."""
    from hil.recording.export import EXPORTS
    from hil.recording.recording import Recording
    from hil.recording.tables import TABLES, cycles, write_csv
    from hil.scenario.section import suggestion

    name, ending = (table or "cycles").lower(), output.suffix.lower() if output else ".csv"
    if name not in TABLES:
        raise InputError(f"--table is {table!r}. {suggestion(name, TABLES)}")
    if output:
        check_target(output, "an export", (".csv", *EXPORTS), overwrite=overwrite)
        check_apart(file, output)
    if table and ending != ".csv":
        raise InputError(f"{output}: --table chooses what goes into CSV. Leave it out, or end the name in .csv.")
    if every_s and (name, ending) != ("cycles", ".csv"):
        raise InputError("--every-s thins the table of cycles. Leave it out.")
    recording = Recording(file)
    rows = cycles(recording, every_s) if every_s else TABLES[name](recording)
    if output is None:
        write_csv(rows, sys.stdout)
        return
    with written_whole(output) as draft:
        if ending in EXPORTS:
            EXPORTS[ending](recording, draft)
        else:
            with draft.open("w", encoding="utf-8", errors="replace", newline="") as text:
                write_csv(rows, text)
