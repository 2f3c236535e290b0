"""`evc check`."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from hil.checking.files import Report
    from hil.checking.rules import Finding


def check(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="A file, or a folder. All track data is checked together."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")] = False,
) -> None:
    """Check scenarios, bench files, braking cases, track data, lines and trains. It runs nothing and opens no port."""
    from hil.checking.files import check_files
    from hil.checking.rules import FAULT
    from hil.outputs import printable

    reports = check_files(files)
    faulty = any(finding.rule.severity is FAULT for report in reports for finding in report.findings)
    status = 2 if any(report.error for report in reports) else int(faulty)
    for report in reports:
        if report.error:
            print(*map(printable, report.error.split("\n")), sep="\n", file=sys.stderr)
        elif not as_json:
            print(*map(printable, _in_words(report)), sep="\n")
    if as_json:
        print(
            json.dumps({"verdict": ("sound", "faulty", "unreadable")[status], "checked": list(map(_fields, reports))})
        )
    raise typer.Exit(status)


def _in_words(report: "Report") -> list[str]:
    lines = []
    for finding in report.findings:
        rule, record = finding.rule, finding.record
        place = "" if record.position is None else f" at {record.position:.10g} m"
        lines += [
            f"{record.source}: {rule.severity}: {record.id or record.medium.value}{place} [{rule.name}]",
            f"    {finding.text.rstrip('.')} ({rule.clause}).",
            f"    {rule.cure}",
        ]
    counts = Counter(finding.rule.severity.value for finding in report.findings)
    verdict = ", ".join(_count(number, severity) for severity, number in sorted(counts.items())) or "sound"
    size = f" with {_count(report.telegrams, 'telegram')} and {_count(report.messages, 'message')}"
    what = f"{report.kind}{size if report.telegrams or report.messages else ''}"
    lines.append(f"{', '.join(map(str, report.files))}: {what}: {verdict}.")
    lines += (f"    {note}" for note in report.notes)
    if report.messages and not report.telegrams and report.kind == "track data":
        lines.append("Without the balises, no LRBG, linking, profile or level was checked. Name their file too.")
    return lines


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def _fields(report: "Report") -> dict[str, object]:
    return {
        "files": list(map(str, report.files)),
        "kind": report.kind,
        "error": report.error,
        "telegrams": report.telegrams,
        "messages": report.messages,
        "findings": list(map(_finding_fields, report.findings)),
        "notes": list(report.notes),
    }


def _finding_fields(finding: "Finding") -> dict[str, object]:
    rule, record = finding.rule, finding.record
    return {
        "severity": rule.severity,
        "rule": rule.name,
        "source": record.source,
        "id": record.id,
        "position_m": record.position,
        "text": finding.text,
        "clause": rule.clause,
        "cure": rule.cure,
    }
