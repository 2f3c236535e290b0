"""Hoogenraad: arrival time against the clearing of the entry signal, under NS'54/ATB and level 2

Hoogenraad, Willeboordse and Goverde, "Arrival Time Robustness of Eco-Driving Strategies Under Two ATP Systems". Level 2
gains nearly a minute on ATB at a station's entry. Three figures need a lower acceleration than the paper states.

The paper's train and its first 47 km are not available, so a strategy is its speed and time at km 47, from Table 1.
From there an ideal train is stepped every 0.1 s, at 0.5 m/s² either way, by a driver who follows Table 2. The
unhindered runs are only plotted in the paper, and are inferred: under ATB the driver brakes to 80 km/h from km 47 and
to 40 km/h from km 48.5; under level 2 he holds his speed and brakes late. From 140 km/h a stop takes 1512 m, more
than the block, so that train brakes at 0.504 m/s². Three figures come out only with a fitted acceleration.

With the on-board, the bench's driver takes a commuter train of our own over the same signals, with an exact odometer
and overlaps of 200 m. Its timetable is its own: unhindered, it arrives when the ideal train does. Under level 2 he
stays under the permitted speed, by 2 km/h when cruising, so level 2 gains less than in Table 1. Under ATB he brakes
at the signal and not before it, so the bell may ring.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from pathlib import Path
from typing import Final, NamedTuple

from hil.studies import Row
from hil.studies._hoogenraad_runs import (
    APPROACH_M,
    CAUTION_KMH,
    CLASSES,
    RATE_MPS2,
    Run,
    System,
    ideal,
    with_onboard,
)

ATB, L2 = System


class Strategy(NamedTuple):
    """Table 1. Its times are those at km 47, from the planned arrival."""

    name: str
    kmh: int
    atb_s: int
    l2_s: int

    def passes_s(self, system: System) -> int:
        return self.atb_s if system is ATB else self.l2_s


STRATEGIES: Final = (
    Strategy("MTTC", 140, -329, -273),
    Strategy("RMS", 125, -196, -137),
    Strategy("EETC", 98, -201, -145),
    Strategy("MC", 85, -202, -153),
)
MTTC, RMS, EETC, MC = STRATEGIES
_AT_LINE_SPEED_S: Final = {ATB: 187, L2: 132}
_SIGHT_S: Final = {ATB: 9, L2: 10}
_HEADWAY_S: Final = {ATB: 196, L2: 142}
_EARLY_AT_HEADWAY_S: Final = {ATB: 31, L2: 16}
_ON_THE_PLATEAU_S: Final = -130
_FITTED_MPS2: Final = 0.3
_CLEARINGS_S: Final = range(-300, 1, 4)
_ONBOARD_CLEARINGS_S: Final = {ATB: (-180, _ON_THE_PLATEAU_S, -80, 0), L2: (-110, -80, 0)}
_PROFILES_KMH: Final = 110  # Figures 2 and 3


class Trains:
    """The runs of one kind of train. Times here count from the planned arrival."""

    def __init__(self, drive: Callable[[System, float, float], Run], wavers_kmh: float = 1e-6) -> None:
        self._drive, self._wavers_kmh = drive, wavers_kmh
        self.runs: dict[tuple[System, Strategy, float], Run] = {}

    def run(self, system: System, strategy: Strategy, clears_s: float) -> Run:
        if (key := (system, strategy, clears_s)) not in self.runs:
            since_s = clears_s if clears_s == -inf else clears_s - self.passes_s(system, strategy)
            self.runs[key] = self._drive(system, strategy.kmh, since_s)
        return self.runs[key]

    def unhindered_s(self, system: System, strategy: Strategy) -> float:
        """From km 47 to the platform."""
        return self.run(system, strategy, -inf).arrival_s

    def passes_s(self, system: System, strategy: Strategy) -> float:
        return strategy.passes_s(system)

    def arrival_s(self, system: System, strategy: Strategy, clears_s: float) -> float:
        return self.passes_s(system, strategy) + self.run(system, strategy, clears_s).arrival_s

    def holds_s(self, system: System, strategy: Strategy, kmh: float) -> tuple[float, float]:
        """From and until when a train that will be stopped runs at that speed. Any clearing then gives one arrival."""
        run = self.run(system, strategy, 0)
        stands_s = next(point.time_s for point in run.trace if point.speed_kmh == 0)
        times = [t for t, _, speed in run.trace if t < stands_s and abs(speed - kmh) <= self._wavers_kmh]
        return self.passes_s(system, strategy) + times[0], self.passes_s(system, strategy) + times[-1]


class RealTrains(Trains):
    """With the on-board, and a timetable of their own."""

    def __init__(self, paper: Trains) -> None:
        super().__init__(with_onboard, wavers_kmh=1.0)
        self._paper = paper

    def passes_s(self, system: System, strategy: Strategy) -> float:
        return self._paper.arrival_s(system, strategy, -inf) - self.unhindered_s(system, strategy)


class Figure(NamedTuple):
    name: str
    published: float
    tolerance: float | None
    measure: Callable[[Trains], float]
    note: str = ""


def rows(plots: Path | None) -> Iterator[Row]:
    paper, fitted = Trains(ideal), Trains(partial(ideal, acceleration=_FITTED_MPS2))
    real = RealTrains(paper)
    for name, published, tolerance, measure, note in (*table_1(), *headways(), *plateaus()):
        yield Row(f"{name} (s)", measure(paper), published, tolerance, measure(real), note=note)
    for name, published, tolerance, measure, _ in after_a_full_stop():
        note = f"not reproduced with the stated {RATE_MPS2} m/s²"
        yield Row(f"{name} (s)", measure(paper), published, None, measure(real), note=note)
        fit = f"an acceleration of {_FITTED_MPS2} m/s²"
        yield Row(f"{name}, fitted (s)", measure(fitted), published, tolerance, fitted=fit)
    for system in System:
        runs = [run for (under, *_), run in real.runs.items() if under is system]
        note = f"and {sum(run.warnings for run in runs)} warnings, in {len(runs)} runs"
        yield Row(f"Interventions of the on-board, {system}", sum(run.interventions for run in runs), note=note)
    if plots:
        for system in System:
            _plot_arrivals(system, paper, real, plots / f"hoogenraad-robustness-{system.lower()}.png")
        _plot_classes(plots / "hoogenraad-robustness-classes.png")


def table_1() -> Iterator[Figure]:
    for system in System:
        for strategy in (RMS, EETC, MC):  # which are on time
            measure = partial(Trains.unhindered_s, system=system, strategy=strategy)
            yield Figure(f"From km 47, {strategy.name}, {system}", -strategy.passes_s(system), 1, measure)
    for strategy in STRATEGIES:
        published = strategy.l2_s - strategy.atb_s
        yield Figure(f"ATB less L2, {strategy.name}", published, 1.5, partial(_difference_s, strategy=strategy))


def _difference_s(trains: Trains, strategy: Strategy) -> float:
    return trains.unhindered_s(ATB, strategy) - trains.unhindered_s(L2, strategy)


def headways() -> Iterator[Figure]:
    note = 'the paper\'s "138 s early" implies 191 and 135'
    for system in System:
        measure = partial(Trains.unhindered_s, system=system, strategy=MTTC)
        yield Figure(f"From km 47, MTTC, {system}", _AT_LINE_SPEED_S[system], 4, measure, note if system is ATB else "")
    for system in System:
        yield Figure(f"Headway, {system}", _HEADWAY_S[system], 4, partial(_headway_s, system=system))


def _headway_s(trains: Trains, system: System) -> float:
    """As 2.2 defines it."""
    return trains.unhindered_s(system, MTTC) + _SIGHT_S[system]


def plateaus() -> Iterator[Figure]:
    yield Figure("ATB plateau, EETC", 57, 1, lambda trains: trains.arrival_s(ATB, EETC, _ON_THE_PLATEAU_S))
    yield Figure("ATB plateau, MC", 65, 1, lambda trains: trains.arrival_s(ATB, MC, _ON_THE_PLATEAU_S))
    yield Figure("EETC's plateau begins", -165, 5, lambda trains: trains.holds_s(ATB, EETC, CAUTION_KMH)[0])
    yield Figure("EETC's plateau ends", -100, 5, lambda trains: trains.holds_s(ATB, EETC, CAUTION_KMH)[1])
    yield Figure("EETC is unhindered until, L2", -120, 5, lambda trains: trains.holds_s(L2, EETC, EETC.kmh)[1])


def after_a_full_stop() -> Iterator[Figure]:
    yield Figure(
        "After a full stop, ATB less L2", 39, 1.5, lambda t: t.arrival_s(ATB, MTTC, 0) - t.arrival_s(L2, MTTC, 0)
    )
    for system, early_s in _EARLY_AT_HEADWAY_S.items():
        measure = partial(Trains.arrival_s, system=system, strategy=MTTC, clears_s=-_HEADWAY_S[system])
        yield Figure(f"MTTC's arrival at the headway, {system}", -early_s, 1.5, measure)


def _plot_arrivals(system: System, paper: Trains, real: Trains, path: Path) -> None:
    """Figures 4 and 5."""
    import matplotlib.figure

    from hil.plots.figure import dress, save

    figure = matplotlib.figure.Figure(figsize=(11, 8), layout="constrained")
    fastest = [paper.arrival_s(system, MTTC, clears_s) for clears_s in _CLEARINGS_S]
    for axes, strategy in zip(figure.subplots(2, 2).flat, STRATEGIES, strict=True):
        axes.plot(_CLEARINGS_S, fastest, color="0.7", linewidth=1, label="MTTC")
        for n, (name, meaning) in enumerate(CLASSES.items()):
            times = [t for t in _CLEARINGS_S if paper.run(system, strategy, t).obstruction == name]
            if times or name != "C" or system is ATB:
                arrivals = [paper.arrival_s(system, strategy, t) for t in times]
                axes.plot(times, arrivals, "osD^vP"[n], color=f"C{n}", markersize=3.5, label=f"{name}: {meaning}")
        tried = _ONBOARD_CLEARINGS_S[system]
        axes.plot(tried, [real.arrival_s(system, strategy, t) for t in tried], "kx", label="With the on-board")
        for other, style in zip(System, ("--", ":"), strict=True):
            axes.axvline(-_HEADWAY_S[other], color="0.3", linestyle=style, linewidth=1, label=f"Headway, {other}")
        dress(axes, f"{strategy.name}, {strategy.kmh} km/h at km 47")
        axes.set(xlabel="The entry signal clears (s)", ylabel="Arrival (s)", ylim=(-150, 180))
    figure.suptitle(f"Arrival under {system}. Times count from the planned arrival.")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    save(figure, path)


def _plot_classes(path: Path) -> None:
    """Figures 2 and 3. Each class is shown by the middle one of its runs."""
    import matplotlib.figure

    from hil.plots.figure import dress, save

    figure = matplotlib.figure.Figure(figsize=(12, 5), layout="constrained")
    for axes, system in zip(figure.subplots(1, 2), System, strict=True):
        runs = [ideal(system, _PROFILES_KMH, clears_s) for clears_s in range(0, 150, 3)]
        for n, (name, meaning) in enumerate(CLASSES.items()):
            if alike := [run for run in runs if run.obstruction == name]:
                _, places, speeds = zip(*alike[len(alike) // 2].trace, strict=True)
                kilometres, width = [place / 1000 for place in places], 9 / 1.55**n
                axes.plot(kilometres, speeds, color=f"C{n}", linewidth=width, label=f"{name}: {meaning}")
        dress(axes, f"The obstruction classes under {system}")
        axes.set(xlabel="Position (km)", xlim=(APPROACH_M / 1000, None))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    save(figure, path)
