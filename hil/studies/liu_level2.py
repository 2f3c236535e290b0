"""Liu, Ye and Whiteing: ten trains in level 2, without and with loops

Liu, Ye and Whiteing, "Simulation and Control of ERTMS Level 2". Loops let ten fast and slow trains finish sooner. The
paper's random draws and least dwell are unknown.

Their line of 90 km in blocks of 1 km, and five fast and five slow trains by turns, to Table 5 with its 09:59 and 10:19
read as 08:59 and 09:19. Authorities are updated every 30 to 60 s, at random. The paper gives neither its draws nor the
least dwell, which is taken as the timetable's, so its figures are no check.

Computed is their model: points that follow their advisory module, and stop right at the end of a block. With the
on-board the trains are 200 m long, have an overlap of 50 m, stop 40 m short of the block's end, and are driven by
`liu_advisory`. The paper has no braking model for supervision: we give both trains 0.9 m/s² in service and 1.1 m/s² in
an emergency, and they plan with 0.7 m/s². While he runs freely, a driver looks every 0.8 s.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final

import hil
from evc.units import KMH, PERMILLE
from hil.planning import liu
from hil.planning.task import Vehicle
from hil.studies import Row
from hil.studies._liu_model import EVERY_S, TIMETABLE_MIN, UPDATE_S, Trace, simulate
from hil.traffic.outcome import TrafficResult

_ORIGIN_M: Final = 1000  # where their kilometre 0 lies, so that a train has track under it at A
_SHORT_M: Final = 40
_PUBLISHED_MIN: Final = (135, 120)
_UNKNOWN: Final = "its draws and least dwell are unknown"


def scenario(loops: int, pairs: int = 5, legs: int = 3) -> dict[str, Any]:
    """So many `pairs` of a fast and a slow train, over the first `legs` between stations."""
    marks = [_ORIGIN_M + place - _SHORT_M for place in liu.STATIONS_M[: legs + 1]]
    length_m = marks[-1] + _SHORT_M + liu.BLOCK_M

    def rows(given: tuple[tuple[float, float], ...], unit: float) -> list[list[float]]:
        shifted = ([place and place + _ORIGIN_M, round(value / unit, 6)] for place, value in given)
        return [row for row in shifted if row[0] < length_m]

    def train(kind: str, minutes: tuple[int, ...]) -> dict[str, Any]:
        times = [60 * minute for minute in minutes[: 2 * legs]]
        stops = [
            {"station": name, "arrival_s": arrival, "departure_s": departure, "dwell_s": departure - arrival}
            for name, arrival, departure in zip("BCD", times[1::2], [*times[2::2], times[-1]], strict=False)
        ]
        return {"kind": kind, "departure_s": times[0], "count": pairs, "every_s": EVERY_S, "stop": stops}

    return {
        "name": f"Liu's trains {'with' if loops else 'without'} loops",
        "train": liu.TRAIN_DATA,
        "track": {
            "level": 2,
            "length_m": length_m,
            "speed_limits_kmh": rows(liu.LINE.speed_limits, KMH),
            "gradients_permille": rows(liu.LINE.gradients, PERMILLE),
            "signal_spacing_m": liu.BLOCK_M,
        },
        "start": {"position_m": marks[0]},
        "driver": {"policy": "liu_advisory"},
        "timetable": {"deceleration_mps2": 0.7},
        "traffic": {
            "update_s": UPDATE_S,
            "look_s": 0.8,
            "holds_at_stations": True,
            "kind": [_kind("fast", liu.FAST), _kind("slow", liu.SLOW)],
            "station": [
                {"name": name, "at_m": mark, "loops": loops * (mark < marks[-1])}
                for name, mark in zip("BCD", marks[1:], strict=False)
            ],
            "train": [train(kind, minutes) for kind, minutes in TIMETABLE_MIN.items()],
        },
        "run": {"cycle_s": 0.1, "max_time_s": 4 * 3600},
        "expect": {"all_trains_finish": True},
    }


def drive(loops: int, pairs: int = 5, legs: int = 3) -> TrafficResult:
    result = hil.run(scenario(loops, pairs, legs), wiring="direct")
    if not (result.passed and result.traffic):
        raise RuntimeError(next(check.detail for check in result.checks if not check.passed))
    return result.traffic


def rows(plots: Path | None, pairs: int = 5, legs: int = 3) -> Iterator[Row]:
    models = [simulate(loops, pairs, legs) for loops in (0, 1)]
    runs = [drive(loops, pairs, legs) for loops in (0, 1)]
    computed = [max(trace[-1][0] for trace in model.values()) / 60 for model in models]
    driven = [max(train.calls[-1].arrival_s or 0 for train in run.trains) / 60 for run in runs]
    for n, case in enumerate(("without", "with")):
        figure = f"Time for all trains {case} loops, min"
        yield Row(figure, computed[n], _PUBLISHED_MIN[n], with_onboard=driven[n], note=_UNKNOWN)
    saved, saved_driven = (100 * (1 - with_loops / without) for without, with_loops in (computed, driven))
    yield Row("Time saved by loops, %", saved, 12, with_onboard=saved_driven, note="its own times make 11.1 %")
    braked = sum(len(train.events_of("service_brake", "emergency_brake")) for run in runs for train in run.trains)
    yield Row("Interventions of the on-boards", 0, with_onboard=braked, note="their model has no supervision")
    if plots:
        _plot(models, runs, plots / "liu-level2.png")


def _kind(name: str, vehicle: Vehicle) -> dict[str, Any]:
    a, b, c = vehicle.resistance
    return {
        "name": name,
        "mass_t": vehicle.mass / 1000,
        "traction_kn": [[round(speed / KMH, 6), force / 1000] for speed, force in vehicle.traction.forces],
        "power_kw": 100_000,  # no limit beside the table
        "davis_a_n": a,
        "davis_b_n_per_kmh": b * KMH,
        "davis_c_n_per_kmh2": c * KMH**2,
    }


def _plot(models: list[dict[str, Trace]], runs: list[TrafficResult], path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import save

    figure = Figure(figsize=(11, 8), layout="constrained")
    panels = figure.subplots(2, sharex=True)
    for axes, case, model, run in zip(panels, ("Without", "With"), models, runs, strict=True):
        for number, train in enumerate(run.trains):
            colour, label = "C0" if train.kind == "fast" else "C1", train.kind if number < 2 else None
            times, places = zip(*model[train.name], strict=True)
            theirs = "their model" if number == 0 else None
            axes.plot([t / 60 for t in times], [p / 1000 for p in places], "0.65", linewidth=0.7, label=theirs)
            kilometres = [(point.position_m - _ORIGIN_M) / 1000 for point in train.trace]
            axes.plot([point.time_s / 60 for point in train.trace], kilometres, colour, linewidth=1.2, label=label)
        axes.set(title=f"{case} loops at B and C", ylabel="Position of the front (km)")
        axes.grid(alpha=0.3)
    panels[0].legend(frameon=False, loc="upper left")
    panels[1].set_xlabel("Minutes after 08:00")
    save(figure, path)
