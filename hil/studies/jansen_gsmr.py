"""Jansen, Klabes and Wendler: the headway of a moving block, and what GSM-R adds to it

Two trains run at 250 km/h, and pass the points of the last station at 80 km/h. The paper gives neither train nor system
times, so its two headways are a calibration: 0.6 m/s², 400 m and 5 s are fitted. With the on-board, both brakes have
that deceleration and build up in 2 s, and the headway is that of the [blocking times](traffic.md), from the indication
on. The line is cut to 12 km before the points, and trains report every 5 s, as in the paper.

The follower is then sent too early, over a radio of each quality, and the headway is taken at the points, as a mean of
three seeds. The paper's table 2 does the same, with a train and a radio that it does not give. As there, a
follower that brakes early ends closer than the minimum headway of a free run. Our [GSM-R](bearers.md) has the paper's
delays, but its outages and cells are ours.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import fmean
from typing import Any, Final

import numpy as np

from evc.units import KMH
from hil.running.result import Result
from hil.running.run import run
from hil.studies import Row

_LINE_KMH: Final = 250
_POINTS_KMH: Final = 80
_DOUBT_M: Final = 50
_DECELERATION: Final = 0.6
_LENGTH_M: Final = 400
_DELAY_S: Final = 5
_FITTED: Final = "0.6 m/s², 400 m, 5 s"
_POINTS_M: Final = 12_500
_FREE_S: Final = 170
_TOO_EARLY_S: Final = 110
_RADIOS: Final[Mapping[str, Mapping[str, Any]]] = {
    "a perfect radio": {"optical": {"delay_s": 0, "bounce_m": 0}},
    "GSM-R": {"gsm_r": {}},
    "GSM-R, out 10 % of the time, for 3 s": {"gsm_r": {"outages_per_h": 120, "outage_s": 3}},
    "GSM-R, out 25 % of the time, for 10 s": {"gsm_r": {"outages_per_h": 90, "outage_s": 10}},
}


def headway_s(line_kmh: float, points_kmh: float) -> float:
    """The follower's braking distance reaches the points as the leader's rear has cleared them."""
    v, u, b = line_kmh * KMH, points_kmh * KMH, _DECELERATION
    return u**2 / (2 * b * v) + (v - u) / b + (_LENGTH_M + _DOUBT_M) / u + _DELAY_S


def rows(plots: Path | None, seeds: int = 3, radios: Mapping[str, Mapping[str, Any]] = _RADIOS) -> Iterator[Row]:
    free = {kmh: _two_trains(_FREE_S, _RADIOS["GSM-R"], points_kmh=kmh) for kmh in (_POINTS_KMH, _LINE_KMH)}
    for figure, published, kmh in (("Minimum headway (s)", 110, _POINTS_KMH), ("On the open line (s)", 70, _LINE_KMH)):
        analysis = free[kmh].analysis
        assert analysis
        [pair] = analysis.headways
        yield Row(figure, headway_s(_LINE_KMH, kmh), published, with_onboard=pair.minimum_s, fitted=_FITTED)
    for name, bearer in radios.items():
        found = [_at_the_points_s(_two_trains(_TOO_EARLY_S, bearer, seed)) for seed in range(seeds)]
        note = f"with the on-board; from {min(found):.1f} to {max(found):.1f}"
        yield Row(f"Sent after {_TOO_EARLY_S} s, over {name} (s)", fmean(found), note=note)
    if plots and (analysis := free[_POINTS_KMH].analysis):
        from hil.plots.traffic import plot_diagram

        plot_diagram("Two trains in moving block, from 250 km/h to 80 km/h", analysis, plots / "jansen-gsmr.png")


def _two_trains(after_s: float, bearer: Mapping[str, Any], seed: int = 0, points_kmh: float = _POINTS_KMH) -> Result:
    """Each leaves the line when it has cleared the points, where the paper's two take different tracks."""
    brakes = {"emergency_decel_mps2": _DECELERATION, "service_decel_mps2": _DECELERATION, "kdry_rst": 1, "kwet_rst": 1}
    build_up = {"emergency_build_up_s": 2, "service_build_up_s": 2}
    train = {"length_m": _LENGTH_M, "max_speed_kmh": _LINE_KMH, "brake_position": "passenger_p", "power_kw": 9000}
    trains = {"name": "train", "count": 2, "every_s": after_s, "to_m": _POINTS_M + _LENGTH_M + _DOUBT_M}
    scenario = {
        "train": train | brakes | build_up | {"mass_t": 800},
        "track": {"level": 2, "length_m": 22_000, "speed_limits_kmh": [[0, _LINE_KMH], [_POINTS_M, points_kmh]]},
        "bearer": bearer,
        "start": {"position_m": 500, "speed_kmh": _LINE_KMH},
        "traffic": {"moving_block": {"reports_every_s": 5}, "train": [trains]},
        "run": {"cycle_s": 0.1},
    }
    return run(scenario, seed=seed, wiring="direct")


def _at_the_points_s(result: Result) -> float:
    assert result.traffic
    leader, follower = (
        np.interp(_POINTS_M, [point.position_m for point in train.trace], [point.time_s for point in train.trace])
        for train in result.traffic.trains
    )
    return float(follower - leader)
