"""Lindqvist and Jadhav: equipped and unequipped trains on one metro line (4.2.3)

Lindqvist and Jadhav, "Application of communication based Moving Block systems on existing metro lines". An equipped
train follows sooner, and most of the gain comes with the last trains equipped. The line and the trains are ours.

The papers give no line and no train, so no row is a check. Ours has track circuits of 200 m and trains of 90 m, which
reach 70 km/h and gain and lose speed at 1 m/s². A queue of them calls for 30 s at one station, in an order that holds
each of the four cases. A headway is the time between two departures from it.

The paper's model is ideal trains that know at once where the one ahead is, and brake at the last moment, with the same
rules and distances. With the on-board, the ATO drives every train as fast as it may, and an unequipped one has level 1
in place of its old ATP. The throughput of a fleet in random order weights the four headways by how often each occurs.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import floor, inf, sqrt
from pathlib import Path
from typing import Any, Final

import numpy as np

from evc.units import KMH
from hil.running.run import run
from hil.scenario.cbtc import CbtcKeys
from hil.studies import Row

Headways = dict[tuple[bool, bool], float]
"""By whether the first train is equipped, and whether the second is."""

ORDER: Final = (True, True, True, False, False, True)
_CASES: Final = {
    (False, False): "Case 1, unequipped behind unequipped",
    (False, True): "Case 2, equipped behind unequipped",
    (True, False): "Case 3, unequipped behind equipped",
    (True, True): "Case 4, equipped behind equipped",
}
_CIRCUIT_M: Final = 200
_OVERLAP_M: Final = 50
_LENGTH_M: Final = 90
_TOP_KMH: Final = 70
_RATE_MPS2: Final = 1.0
_DWELL_S: Final = 30
_START_M: Final = 150
_MARK_M: Final = 1160
_TERMINUS_M: Final = 2160
_VIRTUAL_BLOCK_M: Final = 50
_STEP_S: Final = 0.05
_TRAIN: Final = {
    "length_m": _LENGTH_M,
    "max_speed_kmh": _TOP_KMH,
    "mass_t": 150,
    "rotating_mass_percent": 0,
    "traction_kn": 150 * _RATE_MPS2,
    "brake_position": "passenger_p",
    "service_decel_mps2": _RATE_MPS2,
    "emergency_decel_mps2": 1.3,
    "kdry_rst": 0.9,
    "kwet_rst": 1.0,
    "service_build_up_s": 1.5,
    "emergency_build_up_s": 1.5,
    "service_brake_interface": True,
}


def rows(plots: Path | None) -> Iterator[Row]:
    ideal, real = _headways(ORDER, ideal_departures(ORDER)), _headways(ORDER, departures(ORDER))
    for case, name in _CASES.items():
        yield Row(f"{name}: headway (s)", ideal[case], with_onboard=real[case])
    equipped, keys = ORDER[:3], {"virtual_block_m": _VIRTUAL_BLOCK_M}
    blocks = [_headways(equipped, model(equipped, **keys))[True, True] for model in (ideal_departures, departures)]
    yield Row(f"Case 4 in virtual blocks of {_VIRTUAL_BLOCK_M} m: headway (s)", blocks[0], with_onboard=blocks[1])
    yield Row(
        "Case 4 less the dwell: dynamic headway (s)",
        ideal[True, True] - _DWELL_S,
        40,
        with_onboard=real[True, True] - _DWELL_S,
        note='what a metro typically asks for; the paper claims "about 15-20 seconds" on lines that it does not name',
    )
    for percent in range(0, 101, 25):
        share, figure = percent / 100, f"{percent} % equipped: throughput (trains/h)"
        yield Row(figure, throughput(ideal, share), with_onboard=throughput(real, share))
    if plots:
        _plot(ideal, real, plots / "cbtc-mixed.png")


def throughput(headways: Headways, share: float) -> float:
    chance = {True: share, False: 1 - share}
    return 3600 / sum(chance[first] * chance[second] * headway for (first, second), headway in headways.items())


def departures(order: Sequence[bool], **keys: Any) -> list[float]:
    stop = [{"station": "S", "dwell_s": _DWELL_S}, {"station": "Terminus", "dwell_s": 0}]
    trains = [
        {"name": str(number), "stop": stop} | ({} if equipped else {"kind": "unequipped"})
        for number, equipped in enumerate(order)
    ]
    scenario = {
        "train": _TRAIN,
        "track": {"level": [2, 1], "length_m": 3000, "speed_limits_kmh": _TOP_KMH, "signal_spacing_m": _CIRCUIT_M},
        "start": {"position_m": _START_M},
        "driver": {"policy": "mttc"},
        "run": {"cycle_s": 0.1},
        "traffic": {
            "cbtc": keys,
            "overlap_m": _OVERLAP_M,
            "kind": [{"name": "unequipped", "radio": False}],
            "station": [{"name": "S", "at_m": _MARK_M}, {"name": "Terminus", "at_m": _TERMINUS_M}],
            "train": trains,
        },
    }
    result = run(scenario, wiring="direct")
    times = [train.calls[0].departure_s for train in result.traffic.trains] if result.traffic else []
    if not result.passed or None in times:
        raise RuntimeError("the trains of the study did not all leave its station safely")
    return [time for time in times if time is not None]


def ideal_departures(order: Sequence[bool], **keys: Any) -> list[float]:
    """Each train in turn, behind the finished run of the one before."""
    rules = CbtcKeys(**keys)
    times: list[float] = []
    rears: list[float] = []  # of that train, at each step
    for number, equipped in enumerate(order):
        front, speed, leaves_at, own = float(_START_M), 0.0, inf, list[float]()
        while front < _TERMINUS_M:
            time, rear = len(own) * _STEP_S, rears[len(own)] if len(own) < len(rears) else inf
            end = inf if rear == inf else _end_behind(rear, order[number - 1], equipped, rules)
            room = max(min(end, inf if time >= leaves_at else _MARK_M) - front, 0.0)
            speed = min(speed + _RATE_MPS2 * _STEP_S, _TOP_KMH * KMH, sqrt(2 * _RATE_MPS2 * room), room / _STEP_S)
            front += speed * _STEP_S
            if front >= _MARK_M - 1e-6 and leaves_at == inf:
                leaves_at = time + _DWELL_S
            if front > _MARK_M + 1e-6 and len(times) == number:
                times.append(time)
            own.append(front - _LENGTH_M)
        rears = own
    return times


def _end_behind(rear: float, first_equipped: bool, equipped: bool, rules: CbtcKeys) -> float:
    signal = floor((rear - _OVERLAP_M) / _CIRCUIT_M) * _CIRCUIT_M  # at whose overlap's end the occupied circuit begins
    if not equipped:
        return signal - rules.clear_circuits * _CIRCUIT_M
    if not first_equipped:
        return signal + _OVERLAP_M - rules.protection_m
    point, block = rear - rules.buffer_m, rules.virtual_block_m
    return (floor(point / block) * block if block else point) - rules.protection_m


def _headways(order: Sequence[bool], times: Sequence[float]) -> Headways:
    """Of the last pair in each case, by when the queue has formed."""
    return {case: second - first for case, (first, second) in zip(pairwise(order), pairwise(times), strict=True)}


def _plot(ideal: Headways, real: Headways, path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import dress, save

    figure = Figure(figsize=(11, 4.5), layout="constrained")
    cases, fleet = figure.subplots(1, 2)
    shares = np.linspace(0, 1, 51)
    for side, name, headways in ((-0.2, "Ideal trains", ideal), (0.2, "With the on-board", real)):
        cases.bar(np.arange(4) + side, [headways[case] for case in _CASES], 0.4)
        fleet.plot(100 * shares, [throughput(headways, share) for share in shares], label=name)
    cases.set_xticks(range(4), [name.replace(", ", "\n").replace(" behind ", "\nbehind\n") for name in _CASES.values()])
    dress(cases, f"Between departures, with a dwell of {_DWELL_S} s")
    dress(fleet, "A fleet in random order")
    cases.set(ylabel="Headway (s)")
    fleet.set(xlabel="Equipped trains (%)", ylabel="Trains an hour")
    fleet.legend(frameon=False)
    save(figure, path)
