"""`make studies`: runs the studies, or those that are named, and writes their headlines into docs/studies.md."""

import re
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

from hil import studies
from hil.studies._table import as_cells, tally

PAGE = Path(__file__).parents[3] / "docs/studies.md"
NOT_REPRODUCED = "not reproduced"

# How the figures begin. A study that is not here shows all that were published.
HEADLINES = {
    "barter-capacity": ("4 aspects, 160", "Level 2, 160", "Level 2 over"),
    "cbtc-mixed": ("Case 1", "Case 4, equipped", "Case 4 less", "0 %", "50 %", "100 %"),
    "emery-headway": ("Saving", "6 blocks: simulated", "Moving block: simulated", "REBAD's gain"),
    "hoogenraad-robustness": ("ATB less L2, EETC", "Headway"),
    "jansen-gsmr": ("Sent after",),
    "kunimatsu-approach": ("Case 1: simulated", "Case 1: waiting", "Case 2: simulated", "Case 3: simulated"),
    "kunimatsu-headway": ("192 s late",),
    "liu-coordination": ("Leader, coordinated", "Follower", "Its saving"),
    "liu-methods": ("Method 1", "Method 2, k = 1: energy", "Method 2, k = 4: energy", "Default method"),
    "malvezzi-safety-factor": ("Table 2",),
    "mazzara-coasting": ("From 300 km/h up 10 ", "From 100 km/h to a stop"),
    "mazzara-ebi": ("EBI from 300 km/h at -20", "EBI from 300 km/h at 0", "EBI from 300 km/h at 30"),
    "radio-bearers": (
        "Optical, a beam of 40°: R",
        "GSM-R: from",
        "FRMCS: from",
        "Leaky cable: from",
        "Optical link: from",
    ),
}


def headlines(name, rows):
    """With every row that is missed, fitted or not reproduced. Other notes and the tolerances are left out."""
    starts = HEADLINES.get(name)
    if stale := [start for start in starts or () if not any(row.figure.startswith(start) for row in rows)]:
        raise LookupError(f"{name} has no figure that begins with {stale[0]!r}")
    for row in rows:
        note = row.note if row.note.startswith(NOT_REPRODUCED) else ""
        chosen = row.published is not None if starts is None else row.figure.startswith(starts)
        if chosen or note or row.fitted or row.agrees is False:
            yield replace(row, note=note)


def summary(name):
    return textwrap.fill(studies.description(name).split("\n\n")[1], 120, break_on_hyphens=False)


def section(name, rows):
    columns = [
        column for column in zip(*as_cells(list(headlines(name, rows))), strict=True) if column[0] != "Tolerance"
    ]
    head, *body = ([cell.replace("|", "\\|") for cell in line] for line in zip(*columns, strict=True))
    rule = "|".join("---" if heading in ("Figure", "Remark") else "--:" for heading in head)
    head, *body = (f"| {' | '.join(line)} |\n" for line in (head, *body))
    return f"{summary(name)}\n{tally(rows)}\n\n{head}|{rule}|\n{''.join(body)}"


def sections():
    introduction, *parts = re.split(r"^## `(.+)`\n\n", PAGE.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return introduction, {name: text.rstrip() + "\n" for name, text in zip(parts[::2], parts[1::2], strict=True)}


def write(name, rows):
    introduction, old = sections()
    new = old | {name: section(name, rows)}
    text = "\n".join(f"## `{known}`\n\n{new[known]}" for known in studies.NAMES if known in new)
    PAGE.write_text(introduction + text, encoding="utf-8")


if __name__ == "__main__":
    for wanted in sys.argv[1:] or studies.NAMES:
        write(wanted, list(studies.study(wanted).rows(None)))
