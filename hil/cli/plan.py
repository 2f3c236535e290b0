"""`evc plan`."""

import json
import sys
import time
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from hil.errors import InputError
from hil.outputs import check_apart, check_target, printable, written_whole

if TYPE_CHECKING:
    from hil.planning.sources import NamedTrain
    from hil.planning.task import Vehicle

_LONGEST_S: Final = 1e6


def _number(meaning: str, lowest: float, highest: float) -> Any:
    def is_in_range(value: float | None) -> float | None:
        if value is not None and not lowest <= value <= highest:
            raise typer.BadParameter(f"it is {value:.10g}; give {lowest:g} to {highest:.10g}.")
        return value

    return typer.Option(help=meaning, callback=is_in_range, metavar="N")


def plan(
    line: Annotated[list[Path], typer.Option(metavar="FILE", help="A line, a scenario, or liu; twice for 2 tables.")],
    train: Annotated[Path, typer.Option(metavar="FILE", help="A train, a scenario, liu-fast or liu-slow.")],
    time_s: Annotated[float | None, _number("The time allowed. Without it, the fastest run.", 0, _LONGEST_S)] = None,
    from_m: Annotated[float | None, _number("Where to start, if not at the first stop.", 0, 2e7)] = None,
    to_m: Annotated[float | None, _number("Where to end, if not at the last.", 0, 2e7)] = None,
    start_kmh: Annotated[float, _number("The speed at the start.", 0, 600)] = 0.0,
    end_kmh: Annotated[float, _number("The speed at the end.", 0, 600)] = 0.0,
    non_stop: Annotated[bool, typer.Option("--non-stop", help="Pass the stops between.")] = False,
    under_etcs: Annotated[bool, typer.Option("--under-etcs", help="Stay under the permitted speed of ETCS.")] = False,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="For --time-s; interior-point by default.")] = None,
    step_m: Annotated[float | None, _number("The longest cell or subsection.", 0.1, 1e5)] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, metavar="N", help="For a method that draws lots.")] = 0,
    regeneration: Annotated[bool, typer.Option("--regeneration", help="Count it, as the train's file has it.")] = False,
    recovered_percent: Annotated[float | None, _number("Count this share of it instead.", 0, 100)] = None,
    deceleration_mps2: Annotated[float | None, _number("Replaces the train's greatest.", 0.01, 5)] = None,
    follower: Annotated[
        list[str] | None,
        typer.Option(metavar="TRAIN,S,S", help="A train behind, with its departure and arrival. May be repeated."),
    ] = None,
    block_m: Annotated[float, _number("For followers: the length of a block.", 10, 1e6)] = 1000.0,
    headway_s: Annotated[float, _number("For followers: how long a block stays clear.", 0, 1e4)] = 0.0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")] = False,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the plan, cell by cell.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Save a plot: .png, .svg or .pdf.")] = None,
) -> None:
    """Plan the fastest run, or the one of least energy for a time."""
    from evc.units import KMH
    from hil.planning import methods, supervised, telling
    from hil.planning.exact import fastest
    from hil.planning.grid import lay_grid
    from hil.planning.joint import Blocks, Service, plan_jointly
    from hil.planning.sources import line_from, train_from
    from hil.planning.task import Task
    from hil.plots import check_plot_target
    from hil.scenario.section import suggestion

    name = (method or methods.DEFAULT).lower()
    if name not in methods.NAMES:
        raise InputError(f"--method is {method!r}. {suggestion(name, methods.NAMES)}")
    if time_s is None and (method or follower):
        raise InputError(f"{'--method' if method else '--follower'} is for a run of least energy. Give --time-s too.")
    if follower and name != methods.DEFAULT:
        raise InputError(f"Followers are planned by {methods.DEFAULT}. Leave --method out.")
    if csv:
        check_target(csv, "a plan", (".csv",))
    if plot:
        check_plot_target(plot)
    check_apart(*line, csv)

    followers = [_follower(text) for text in follower or ()]
    files = [train, *(path for path, _, _ in followers)]
    way, trains = line_from(line), list(map(train_from, files))
    ways = [way] * len(trains)
    if under_etcs:
        pairs = [supervised.under_etcs(way, line[0], *train_of) for train_of in zip(trains, files, strict=True)]
        ways, trains = [own for own, _ in pairs], [named for _, named in pairs]
        way = ways[0]
    for note in dict.fromkeys(chain(way.notes, *(named.notes for named in trains))):
        print(printable(note), file=sys.stderr)
    start, end = way.stops[0] if from_m is None else from_m, way.stops[-1] if to_m is None else to_m
    if end > way.length_m:
        raise InputError(f"--to-m is {end:.10g}, and the line ends at {way.length_m:.10g} m. Give at most that.")
    share = None if recovered_percent is None else recovered_percent / 100
    vehicles = [_adjusted(named, regeneration, share, deceleration_mps2) for named in trains]
    stops = () if non_stop else way.stops
    tasks = [
        Task(vehicle, own.course, start, end, start_kmh * KMH, end_kmh * KMH, stops)
        for vehicle, own in zip(vehicles, ways, strict=True)
    ]
    solver, departures = methods.method(name), [0.0, *(departure for _, departure, _ in followers)]

    started = time.process_time()
    if time_s is None:
        plans = [fastest(lay_grid(tasks[0], step_m))]
    elif followers:
        services = list(map(Service, tasks, departures, [time_s, *(arrival for _, _, arrival in followers)]))
        plans = plan_jointly(services, Blocks.of(block_m, way.length_m, headway_s), step_m)
    else:
        plans = [solver.plan(tasks[0], time_s, step_m, seed)]
    cpu_s = time.process_time() - started

    names = [f"{n}, {named.name}" if followers else named.name for n, named in enumerate(trains, 1)]
    if as_json:
        first, *behind = map(telling.as_json, plans, departures)
        print(json.dumps(first | {"solver_cpu_s": round(cpu_s, 5)} | ({"followers": behind} if behind else {})))
    else:
        for title, found, departure_s in zip(names, plans, departures, strict=True):
            phases = telling.in_words(found, departure_s)
            print(printable(f"{way.name}; {title}"), "", *phases, "", telling.totals(found), "", sep="\n")
        print(f"Found in {1000 * cpu_s:.0f} ms of CPU time.")
    if csv:
        from hil.recording.tables import write_csv

        with written_whole(csv) as draft, draft.open("w", newline="") as file:
            write_csv(telling.table(plans, departures), file)
    if plot:
        from hil.plots.plans import plot_plans

        title = way.name if followers else f"{way.name}; {names[0]}: {telling.totals(plans[0])}"
        plot_plans(printable(title), dict(zip(names, plans, strict=True)), plot, departures if followers else ())


def _follower(text: str) -> tuple[Path, float, float]:
    try:
        file, *times = text.rsplit(",", 2)
        departure_s, arrival_s = map(float, times)
    except ValueError:
        departure_s = arrival_s = 0.0
    if not 0 <= departure_s < arrival_s <= _LONGEST_S:
        raise InputError(
            f"--follower is {text!r}. Give a train, its departure and its arrival, as in fast.json,120,1200."
        )
    return Path(file), departure_s, arrival_s


def _adjusted(train: "NamedTrain", regenerates: bool, share: float | None, deceleration: float | None) -> "Vehicle":
    if regenerates and share is None and (share := train.recoverable) is None:
        raise InputError(f"{printable(train.name)} has no efficiency of regeneration. Give --recovered-percent.")
    return replace(train.vehicle, recovered=share or 0.0, deceleration=deceleration or train.vehicle.deceleration)
