"""Kunimatsu: the headway behind a delayed train, under fixed and moving block, without and with prediction (Table 2)

Kunimatsu, Terasawa and Takeuchi, "Evaluation of Train Operation with Prediction Control by Simulation", Table 2. The
line is ours, so only the order of the cases is checked. Its last step is missed: a train that waits close behind starts
with the leader, and prediction does not beat that.

The paper's line, timetable and passengers are not published, so this commuter line is of our own making, and only the
order of the four cases can be compared. It is level, with stations 1500 m apart, four blocks between them, 90 km/h,
and trains of 200 m every 180 s. The first is held at B for the paper's 192 s, and for 120 s and 260 s with other
seeds. All of that was chosen before the first run. The paper's ideal trains have the rates of ours, a cycle of 3 s,
and coast for at least 5 s between powering and braking.

The last step of the order is not reproduced. Under moving block a train that waits close behind can start as soon as
the other does, and follow it in. Prediction beats that only if rules of driving hamper it, such as a long time of
coasting; the paper's simulator has such rules, and does not give their values. Prediction still saves the stop, and
most of the energy.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Final, NamedTuple

from evc.units import KMH
from hil.driving.prediction.approach import Rates
from hil.driving.prediction.ideal import Block, FixedBlock, IdealTrain, MovingBlock
from hil.driving.prediction.run_up import Aim, State
from hil.scenario.train import TrainSection
from hil.studies import Row
from hil.studies import _commuter as line
from hil.traffic.outcome import TrafficResult
from hil.train.traction import Traction


class Case(NamedTuple):
    name: str
    block: str
    aim: Aim | None
    published_s: int | None


CASES: Final = (
    Case("1) fixed block", "fixed_block", None, 82),
    Case("2) fixed block, prediction", "fixed_block", Aim.SAVE_ENERGY, 80),
    Case("3) moving block", "moving_block", None, 56),
    Case("4) moving block, prediction", "moving_block", Aim.SAVE_ENERGY, 51),
)
_OTHER_STRATEGY: Final = Case("4-2) preventing delay", "moving_block", Aim.PREVENT_DELAY, None)
_PAPERS_DELAY_S: Final = 192
_CYCLE_S: Final = 3.0
_COASTING_S: Final = 5.0
_MARK_M: Final = line.STATIONS["B"]
_HALFWAY_M: Final = (line.STATIONS["A"] + _MARK_M) // 2
_TRAIN: Final = TrainSection.model_validate(line.TRAIN)
_TRACTION: Final = Traction(_TRAIN)
_DRAG_MPS2: Final = _TRACTION.resistance(10.0)  # at about the speed of an approach
_RATES: Final = Rates(_TRACTION.greatest(10.0) - _DRAG_MPS2, -line.DECELERATION_MPS2, -_DRAG_MPS2)


def rows(plots: Path | None, other_delays_s: Sequence[int] = (120, 260)) -> Iterator[Row]:
    delays_s = (_PAPERS_DELAY_S, *other_delays_s)
    runs = {
        (delay_s, case): line.run(line.commuter_line(case.block, case.aim, delay_s, seed))
        for seed, delay_s in enumerate(delays_s)
        for case in CASES
    }
    ideal = {(delay_s, case): _ideal_s(case, delay_s) for delay_s, case in runs}
    real = {key: line.headway_s(traffic) for key, traffic in runs.items()}
    for delay_s, case in runs:
        published, note = (case.published_s, "on another line") if delay_s == _PAPERS_DELAY_S else (None, "")
        figure = f"{delay_s} s late, {case.name} (s)"
        yield Row(figure, ideal[delay_s, case], published, with_onboard=real[delay_s, case], note=note)
    for number, (longer, shorter) in enumerate(pairwise(CASES), 1):
        counts = [sum(found[d, shorter] < found[d, longer] for d in delays_s) for found in (ideal, real)]
        yield Row(f"Delays at which {number + 1}) is shorter than {number})", counts[0], len(delays_s), 0, counts[1])
    for coasting_s, note in ((0, "the ATO has no such rule"), (10, "tried afterwards, to find the cause")):
        figure = f"3) with at least {coasting_s} s of coasting (s)"
        yield Row(figure, _ideal_s(CASES[2], _PAPERS_DELAY_S, coasting_s), note=note)
    shown = {case: runs[_PAPERS_DELAY_S, case] for case in CASES}
    shown[_OTHER_STRATEGY] = other = line.run(line.commuter_line("moving_block", Aim.PREVENT_DELAY, _PAPERS_DELAY_S))
    ideal_s = _ideal_s(_OTHER_STRATEGY, _PAPERS_DELAY_S)
    yield Row(f"{_OTHER_STRATEGY.name} (s)", ideal_s, with_onboard=line.headway_s(other), note="published: about as 4)")
    for case in (*CASES[2:], _OTHER_STRATEGY):
        yield from _of_the_follower(case, shown[case])
    yield Row("Warnings and interventions of the on-board", sum(map(line.objections, (*runs.values(), other))))
    if plots:
        _plot(shown, plots / "kunimatsu-headway.png")


def _ideal_s(case: Case, delay_s: float, coasting_s: float = _COASTING_S) -> float:
    return _ideal(case, delay_s, coasting_s)[-1].time


def _ideal(case: Case, delay_s: float, coasting_s: float) -> list[State]:
    length = _TRAIN.length_m
    block: Block = MovingBlock(length + line.OVERLAP_M + line.MARGIN_M, _CYCLE_S)
    if case.block == "fixed_block":
        block = FixedBlock(line.HOME_M, line.STARTER_M + line.OVERLAP_M + length, _CYCLE_S)
    start = State(line.INTERVAL_S - line.LEAVES_B_S - delay_s, line.STATIONS["A"] - _MARK_M, 0.0)
    return IdealTrain(_RATES, line.TOP_KMH * KMH, coasting_s).follow(block, start, case.aim)


def _of_the_follower(case: Case, traffic: TrafficResult) -> Iterator[Row]:
    """What the two strategies trade."""
    ideal, trace = _ideal(case, _PAPERS_DELAY_S, _COASTING_S), traffic.trains[1].trace
    ideal_s = next(state.time for state in ideal if state.place >= _HALFWAY_M - _MARK_M) - ideal[0].time
    real_s = next(point.time_s for point in trace if point.position_m >= _HALFWAY_M) - line.INTERVAL_S
    yield Row(f"{case.name}: from A to halfway (s)", ideal_s, with_onboard=real_s)
    work = sum(max((b.speed**2 - a.speed**2) / 2 + _DRAG_MPS2 * (b.place - a.place), 0.0) for a, b in pairwise(ideal))
    real_kwh = next(point.energy_kwh for point in trace if point.position_m >= _MARK_M - 5)
    yield Row(f"{case.name}: from A to B (kWh)", work * _TRACTION.inertia / 3.6e6, with_onboard=real_kwh)


def _plot(runs: dict[Case, TrafficResult], path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import dress, save

    figure = Figure(figsize=(12, 5), layout="constrained")
    by_place, by_time = figure.subplots(1, 2)
    for case, traffic in runs.items():
        left_s, headway_s = line.departure_s(traffic), line.headway_s(traffic)
        trace = [point for point in traffic.trains[1].trace if point.time_s <= left_s + headway_s + 1]
        places, style = [point.position_m for point in trace], "-" if case.aim else "--"
        by_place.plot(places, [point.speed_kmh for point in trace], style)
        by_time.plot([point.time_s - left_s for point in trace], places, style, label=f"{case.name}: {headway_s:.1f} s")
    leader = traffic.trains[0]
    times, fronts = [point.time_s - left_s for point in leader.trace], [point.position_m for point in leader.trace]
    by_time.fill_between(times, [front - leader.length_m for front in fronts], fronts, color="0.8", label="Train ahead")
    dress(by_place, "The second train from A to B, on a made-up line")
    by_place.set_xlabel("Position of the front (m)")
    dress(by_time, f"The first is held at B for {_PAPERS_DELAY_S} s")
    by_time.set(xlabel="Since it left B (s)", ylabel="Position (m)", xlim=(-165, 80), ylim=(300, 2200))
    by_time.legend(loc="lower right", frameon=False, fontsize=9)
    save(figure, path)
