"""`evc study`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from hil.errors import InputError


def study(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="One of those that --list gives.")] = None,
    list_studies: Annotated[bool, typer.Option("--list", help="List the studies.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")] = False,
    plots: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write its plots there.")] = None,
) -> None:
    """Reproduce a paper, and print its figures beside ours."""
    from hil import studies
    from hil.studies._table import as_cells, tally
    from hil.studies._table import as_json as to_json

    if list_studies or name is None:
        for known in studies.NAMES:
            print(f"{known:<26}{studies.description(known).splitlines()[0]}")
        return
    if (name := name.lower().replace("_", "-")) not in studies.NAMES:
        from hil.scenario.section import suggestion

        raise InputError(f"There is no study {name!r}. {suggestion(name, studies.NAMES)}")
    if plots:
        _make_folder(plots)
    if not as_json:  # before the work, which takes minutes in some studies
        print(studies.description(name), "", sep="\n", flush=True)
        if not plots:
            print("Running, without plots. --plots FOLDER writes them.\n", file=sys.stderr)
    rows = list(studies.study(name).rows(plots))
    if as_json:
        print(json.dumps(to_json(rows)))
    else:
        print(*_aligned(as_cells(rows)), "", tally(rows), sep="\n")
        if plots:
            print("Plots:", ", ".join(map(str, sorted(plots.glob(f"{name}*")))))
    raise typer.Exit(any(row.agrees is False for row in rows))


def _make_folder(folder: Path) -> None:
    from tempfile import TemporaryFile

    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: is no folder that can be written to: {error.strerror}. Choose another.") from None


def _aligned(table: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    pads = [str.ljust if heading in ("Figure", "Remark") else str.rjust for heading in table[0]]
    return [
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
        for line in table
    ]
