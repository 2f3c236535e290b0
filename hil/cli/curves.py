"""`evc curves`."""

from dataclasses import astuple, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hil.errors import InputError

if TYPE_CHECKING:
    from hil.braking_models import BrakingModel
    from hil.scenario.braking_case import BrakingCase

_HEADINGS = ("km/h", "EBD", "SBD", "EBI", "SBI1", "SBI2", "W", "P", "I")
_WIDTH = 9


def curves(
    case: Annotated[Path, typer.Argument(help="A train, national values, gradients and one target, as TOML.")],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Save a plot: .png, .svg or .pdf.")] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Set another braking model beside ETCS: rfi or friman. May be repeated."),
    ] = None,
) -> None:
    """Print the supervision limits for one target, every 5 km/h."""
    from evc.units import KMH
    from hil.braking import BrakingTable, LimitsRow
    from hil.scenario.braking_case import load_case

    table = BrakingTable(load_case(case))
    models = [_model(name, table.case, case) for name in dict.fromkeys(name.lower() for name in model or ())]
    if plot:
        from hil.plots import check_plot_target
        from hil.plots.braking import plot_braking

        check_plot_target(plot)
        plot_braking(table, plot, models)
    others = [f"{other.title} {limit}" for other in models for limit in other.limits]
    rows = [
        (*astuple(row), *(distance for other in models for distance in other.in_rear(row.speed_kmh * KMH)))
        for row in table.rows()
    ]
    if as_csv:
        columns = [field.name for field in fields(LimitsRow)]
        print(",".join([*columns, *(f"{heading.lower().replace(' ', '_')}_m" for heading in others)]))
        for speed, *distances in rows:
            print(",".join([f"{speed:g}", *("" if d is None else f"{d:z.2f}" for d in distances)]))
        return
    print(f"Metres in rear of the target at {table.case.target.location_m:.10g} m\n")
    headings = [*_HEADINGS, *others]
    widths = [max(_WIDTH, len(heading) + 2) for heading in headings]
    print("".join(map(str.rjust, headings, widths)))
    for speed, *distances in rows:
        print("".join(map(str.rjust, [f"{speed:g}", *("-" if d is None else f"{d:z.1f}" for d in distances)], widths)))
    if release := table.release():
        print(f"\nThe release speed of {release[0]:.1f} km/h is monitored from {release[1]:z.1f} m.")


def _model(name: str, case: "BrakingCase", source: Path) -> "BrakingModel":
    from hil.braking_models import NAMES, braking_model
    from hil.scenario.section import blamed_on, show, suggestion

    if name not in NAMES:
        raise InputError(f"--model is {show(name)}. {suggestion(name, NAMES)}")
    with blamed_on(source):
        return braking_model(name, case)
