"""Barter: the headway of lineside signals and of level 2, and the capacity of Charing Cross

Barter, "ERTMS Level 2: effect on capacity compared with 'best practice' conventional signalling". Level 2 cuts the
headway of four aspects by a third. The train is ours, so only the arithmetic on Charing Cross is checked.

The paper gives headways but no train, so those rows are no checks. We assume 200 m of train, braking at 0.5 m/s²,
overlaps of 180 m and 8 s to sight a signal. Its model keeps trains a braking distance and one block apart, with the
signals spaced for exactly that distance. Level 2 is its "10-aspect signalling", without overlaps or sighting.

With the on-board, the careful driver plans with the same 0.5 m/s² and runs 2 to 3 km/h under the limit. The signals
have level 1, and are spaced for the distance at which he is measured to begin braking. The headway is the least,
found by bisection to 0.5 s, at which a second train sees only green and loses no speed. The rows on Charing Cross
are the paper's arithmetic, to its last printed digit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import ceil
from pathlib import Path
from typing import Any, Final

import numpy as np

from evc.units import KMH
from hil.running.run import run
from hil.studies import Row
from hil.traffic.outcome import TrafficResult, TrainResult

_LENGTH_M: Final = 200
_BRAKING_MPS2: Final = 0.5
_OVERLAP_M: Final = 180
_SIGHTING_S: Final = 8.0
_UNDER_LIMIT_KMH: Final = 2.5
_LOST_KMH: Final = 1.0
_RESOLUTION_S: Final = 0.5
_TRAIN: Final = {
    "length_m": _LENGTH_M,
    "max_speed_kmh": 160,
    "brake_position": "passenger_p",
    "service_decel_mps2": _BRAKING_MPS2 / 0.8,  # the share that the careful driver plans with
    "emergency_decel_mps2": 0.9,
    "kdry_rst": 0.85,
    "kwet_rst": 1.0,
    "service_build_up_s": 3,
    "emergency_build_up_s": 3,
    "service_brake_interface": True,
}


@dataclass(frozen=True, slots=True)
class Scheme:
    aspects: int
    line_kmh: float
    """For which the blocks are laid out."""
    kmh: float

    @property
    def in_the_cab(self) -> bool:
        return self.aspects > 4

    @property
    def overlap_m(self) -> int:
        return 0 if self.in_the_cab else _OVERLAP_M

    def __str__(self) -> str:
        name = "Level 2" if self.in_the_cab else f"{self.aspects} aspects"
        return f"{name}, {self.kmh:g} km/h" + (f" on a line for {self.line_kmh:g}" if self.kmh < self.line_kmh else "")


_FOUR, _CAB = Scheme(4, 160, 160), Scheme(10, 160, 160)
_SCHEMES: Final = {
    Scheme(3, 160, 160): (None, ""),
    _FOUR: (90, '"around 90 seconds"'),
    Scheme(4, 80, 80): (60, '"little over a minute"'),
    _CAB: (None, ""),
    Scheme(4, 160, 80): (None, "a slow train on greens is kept the fast train's distance apart"),
    Scheme(10, 160, 80): (None, "it needs only its own"),
}


def rows(plots: Path | None) -> Iterator[Row]:
    measured = {scheme: least_headway(scheme) for scheme in _SCHEMES}
    for scheme, (published, note) in _SCHEMES.items():
        yield Row(f"{scheme}: headway (s)", headway(scheme), published, with_onboard=measured[scheme], note=note)
    yield Row("Braking distance from 160 km/h (m)", _braking_m(160), with_onboard=begins_braking_m(160))
    yield Row(
        "Level 2 over 4 aspects at 160 km/h: ratio of headways",
        headway(_CAB) / headway(_FOUR),
        2 / 3,
        with_onboard=measured[_CAB] / measured[_FOUR],
        note="the paper guesses that a planning headway of 3 min might become 2 min",
    )
    yield from charing_cross()
    if plots:
        _plot(measured, plots / "barter-capacity.png")


def charing_cross() -> Iterator[Row]:
    slow = 3 * 60 / (7 + 3)
    yield Row("Three platforms, 7 min to turn and 3 min between trains (trains/h)", slow, 18, 0.5)
    yield Row("Their share of a line's 24 trains/h (%)", 100 * slow / (48 / 2), 75, 0.5)
    yield Row("Gained if the fast platforms, with 12, work as hard (trains/h)", slow - 12, 6, 0.5)
    yield Row("Diamond crossing with 33 trains, 2 and 1.5 min apart in turn (min/h)", 33 * (2 + 1.5) / 2, 58, 0.5)


def headway(scheme: Scheme) -> float:
    """Section 4: one block more than the braking distance takes."""
    speed, block = scheme.kmh * KMH, _braking_m(scheme.line_kmh) / (scheme.aspects - 2)
    if scheme.in_the_cab:
        return (_braking_m(scheme.kmh) + block + _LENGTH_M) / speed
    return ((scheme.aspects - 1) * block + _OVERLAP_M + _LENGTH_M) / speed + _SIGHTING_S


def least_headway(scheme: Scheme) -> float:
    hindered, free = headway(scheme) / 2, 2 * headway(scheme)
    if not runs_freely(scheme, free):
        raise RuntimeError(f"{scheme}: a train is hindered even {free:.0f} s behind another")
    while free - hindered > _RESOLUTION_S:
        middle = (hindered + free) / 2
        hindered, free = (hindered, middle) if runs_freely(scheme, middle) else (middle, free)
    return free


def runs_freely(scheme: Scheme, headway_s: float) -> bool:
    """The first train has just cleared a section. Everything repeats with the next, so the run ends soon after that."""
    block, speed = block_m(scheme), (scheme.kmh - _UNDER_LIMIT_KMH) * KMH
    first = block * ceil(headway_s * speed / block + 1) + scheme.overlap_m + _LENGTH_M + 1
    trains = [{"name": "first", "from_m": first}, {"name": "second", "from_m": first - headway_s * speed}]
    traffic: dict[str, Any] = {"overlap_m": scheme.overlap_m, "train": trains}
    if not scheme.in_the_cab:
        traffic["lineside"] = {"aspects": scheme.aspects, "sighting_m": _SIGHTING_S * scheme.kmh * KMH}
    length = block * (ceil((first + 6000) / block) + 6)
    track = {"level": 2 if scheme.in_the_cab else 1, "length_m": length, "signal_spacing_m": block}
    second = _run(scheme.kmh, track, traffic, block / speed + 20).train("second")
    on_greens = all(event.detail.endswith("green") for event in second.events_of("signal"))
    return second.entered_s == 0 and on_greens and _slowed_at(second) is None


def block_m(scheme: Scheme) -> int:
    distance = _braking_m(scheme.line_kmh) if scheme.in_the_cab else begins_braking_m(scheme.line_kmh)
    return ceil(distance / (scheme.aspects - 2))


@cache
def begins_braking_m(kmh: float) -> float:
    """Before a red signal that the on-board has known of for long."""
    red = round(2 * _braking_m(kmh) + 1000)
    track = {"length_m": red + 1000, "signal": [{"at_m": red}]}
    result = _run(kmh, track, {"overlap_m": _OVERLAP_M, "train": [{"from_m": _LENGTH_M}]}, red / (kmh * KMH))
    place = _slowed_at(result.trains[0])
    assert place is not None
    return red - place


def _braking_m(kmh: float) -> float:
    return (kmh * KMH) ** 2 / (2 * _BRAKING_MPS2)


def _slowed_at(train: TrainResult) -> float | None:
    """Two seconds before it shows, since a brake takes that long to bite."""
    slow = (n for n, point in enumerate(train.trace) if point.speed_kmh < train.trace[0].speed_kmh - _LOST_KMH)
    return next((train.trace[max(n - 2, 0)].position_m for n in slow), None)


def _run(kmh: float, track: dict[str, Any], traffic: dict[str, Any], lasts_s: float) -> TrafficResult:
    scenario = {
        "train": _TRAIN,
        "track": track | {"speed_limits_kmh": kmh},
        "start": {"position_m": _LENGTH_M, "speed_kmh": kmh - _UNDER_LIMIT_KMH},
        "traffic": traffic,
        "run": {"cycle_s": 0.1, "max_time_s": lasts_s},
    }
    result = run(scenario, wiring="direct").traffic
    assert result
    return result


def _plot(measured: dict[Scheme, float], path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import dress, save

    figure = Figure(figsize=(9, 5), layout="constrained")
    axes, speeds = figure.subplots(), np.arange(40, 201, 2.0)
    for n, (aspects, name) in enumerate(((3, "3 aspects"), (4, "4 aspects"), (10, "Level 2"))):
        axes.plot(speeds, [headway(Scheme(aspects, kmh, kmh)) for kmh in speeds], color=f"C{n}", label=name)
        points = [(s.kmh, value) for s, value in measured.items() if (s.aspects, s.kmh) == (aspects, s.line_kmh)]
        axes.plot(*zip(*points, strict=True), "o", color=f"C{n}")
    axes.plot([80, 160], [60, 90], "kx", label="Published, 4 aspects")
    dress(axes, "Blocks laid out for the speed: Barter's model (lines), and with the on-board (dots)")
    axes.set(xlabel="Speed (km/h)", ylabel="Headway (s)")
    axes.legend(frameon=False)
    save(figure, path)
