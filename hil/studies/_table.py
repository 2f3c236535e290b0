"""A study's rows, for people and for programs."""

from collections.abc import Sequence
from dataclasses import asdict
from math import floor, log10
from typing import Any

from hil.studies import Row


def as_json(rows: Sequence[Row]) -> dict[str, Any]:
    """`rows` are the checks. What was not published, or cannot be reproduced, is `further`."""

    def plain(row: Row) -> dict[str, Any]:
        return {key: value for key, value in asdict(row).items() if value not in (None, "")}

    return {
        "rows": [plain(row) | {"agrees": row.agrees} for row in rows if row.agrees is not None],
        "further": [plain(row) for row in rows if row.agrees is None],
    }


def tally(rows: Sequence[Row]) -> str:
    checks = [row.agrees for row in rows if row.agrees is not None]
    return f"{sum(checks)} of {len(checks)} checks agree." if checks else "No row is a check."


def as_cells(rows: Sequence[Row]) -> list[list[str]]:
    """With a header, and without the columns that would be empty."""
    table = [["Figure", "Published", "Computed", "Tolerance", "With the on-board", "Remark"]]
    for row in rows:
        verdict = "MISSED" if row.agrees is False else ""
        remark = "; ".join(filter(None, (verdict, row.fitted and f"fitted: {row.fitted}", row.note)))
        published, tolerance = (
            "" if x is None else f"{x:.{digits}g}" for x, digits in ((row.published, 6), (row.tolerance, 3))
        )
        table.append([row.figure, published, _figure(row.computed), tolerance, _figure(row.with_onboard), remark])
    used = [column for column in range(len(table[0])) if any(line[column] for line in table[1:])]
    return [[line[column] for column in used] for line in table]


def _figure(value: float | None) -> str:
    """Four significant digits, and a decimal at least, unless it is a count."""
    if value is None or isinstance(value, int):
        return "" if value is None else str(value)
    return f"{value:.{min(max(3 - floor(log10(abs(value) or 1)), 1), 6)}f}"
