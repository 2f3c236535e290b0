"""Kunimatsu: the approach point and the least headway under moving block (Table 1)

Kunimatsu, Terasawa and Takeuchi, "Evaluation of Train Operation with Prediction Control by Simulation", Table 1. The
approach point gives the least headway under moving block to a train that only coasts and brakes from there. The
on-board's margins add to it.

The 18 values come from equations (3) to (9), with the last corrected: as printed it squares a speed. The headway is
then simulated, with the paper's ideal trains in steps of 20 ms, and with two on-boards under moving block. For that
the paper's rates are those of the ATO, the service brake is 1.43 and the emergency brake 1.71 times as strong, both
build up in 2 s, the buffer is an overlap of 10 m, and trains report once in each of the paper's cycles.

The paper's minimum is that of a train which only coasts and brakes from the approach point on. An ideal train that
waits at the marginal stop point, and then powers as the other draws away, arrives sooner.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from evc.levels import Level
from evc.units import KMH
from hil.driving.ato.pilot import SHORT_OF_EOA_M
from hil.driving.prediction.approach import Rates, contact, under_moving_block
from hil.driving.prediction.ideal import IdealTrain, MovingBlock
from hil.driving.prediction.run_up import Aim, State
from hil.studies import Row
from hil.studies._commuter import TRAIN, headway_s, objections, run
from hil.traffic.outcome import TrafficResult

_FIGURES: Final = ("Vs (km/h)", "PB - Ps (m)", "Tm (s)", "VD (km/h)", "PA - PD (m)", "TD (s)")
_BUFFER_M: Final = 10
_TOP_KMH: Final = 80
_COASTING_S: Final = 5.0
_STEP_S: Final = 0.02
_START_M, _MARK_M, _LEAVES_S = 300, 1300, 130
_INERTIA_T: Final = 371  # 350 t, and 6 % for what rotates


@dataclass(frozen=True, slots=True)
class Case:
    rates: Rates
    to_go_m: int
    cycle_s: int
    printed: str

    @property
    def block(self) -> MovingBlock:
        return MovingBlock(self.to_go_m, self.cycle_s)


CASES: Final = (
    Case(Rates(1.6 * KMH, -1.8 * KMH, -0.03 * KMH), 210, 3, "29.9 201 54.4 30.2 280 12.2"),
    Case(Rates(3.0 * KMH, -4.0 * KMH, -0.05 * KMH), 210, 1, "43.0 189 36.6 43.4 275 8.11"),
    Case(Rates(1.6 * KMH, -1.8 * KMH, -0.03 * KMH), 100, 3, "20.6 95.9 38.4 20.8 134 9.37"),
)


def rows(plots: Path | None, cases: Sequence[Case] = CASES) -> Iterator[Row]:
    yield from table_1()
    runs = [run(_scenario(case)) for case in cases]
    for number, (case, traffic) in enumerate(zip(cases, runs, strict=True), 1):
        yield from _simulated(f"Case {number}", case, traffic)
    yield Row("Warnings and interventions of the on-board", sum(map(objections, runs)))
    if plots:
        _plot(cases, runs, plots / "kunimatsu-approach.png")


def table_1() -> Iterator[Row]:
    for number, case in enumerate(CASES, 1):
        given = case.rates, case.to_go_m, case.cycle_s
        met, point = contact(*given), under_moving_block(*given)
        values = [met.speed / KMH, met.short_m, met.headway_s]
        values += [point.speed / KMH, case.to_go_m + point.short_m, point.after_s]
        for figure, value, printed in zip(_FIGURES, values, case.printed.split(), strict=True):
            half_a_digit = 0.5 / 10 ** len(printed.partition(".")[2])
            yield Row(f"Case {number}: {figure}", value, float(printed), half_a_digit)


def _simulated(name: str, case: Case, traffic: TrafficResult) -> Iterator[Row]:
    least_s, published = contact(case.rates, case.to_go_m, case.cycle_s).headway_s, float(case.printed.split()[2])
    stepped_s, with_onboard = _ideal(case, Aim.SAVE_ENERGY, _COASTING_S)[-1].time, headway_s(traffic)
    note = f"{stepped_s - least_s:.2f} s above Tm"
    yield Row(f"{name}: simulated headway (s)", stepped_s, published, with_onboard=with_onboard, note=note)
    end = [granted.end_m for granted in traffic.trains[1].authorities if granted.time_s < _LEAVES_S][-1]
    doubt_m, short_m = _MARK_M - end - case.to_go_m, SHORT_OF_EOA_M[Level.TWO]
    doubted_s, short_s = (
        contact(case.rates, case.to_go_m + more_m, case.cycle_s).headway_s for more_m in (doubt_m, doubt_m + short_m)
    )
    for cause, cost_s, note in (
        ("the confirmed rear", doubted_s - least_s, f"it lies {doubt_m:.0f} m behind the true one; by equation (5)"),
        ("stopping short of the EOA", short_s - doubted_s, f"the ATO keeps {short_m:.0f} m; by equation (5)"),
        ("the permitted curve and lags", with_onboard - short_s, "the rest, less what powering again gains"),
    ):
        yield Row(f"{name}: cost of {cause} (s)", 0, with_onboard=cost_s, note=note)
    waiting_s = _ideal(case, None, 0.0)[-1].time
    yield Row(f"{name}: waiting, then powering (s)", waiting_s, note="no prediction, and no least time of coasting")


def _ideal(case: Case, aim: Aim | None, coasting_s: float) -> list[State]:
    start = State(-_LEAVES_S, _START_M - _MARK_M, 0.0)
    return IdealTrain(case.rates, _TOP_KMH * KMH, coasting_s).follow(case.block, start, aim, _STEP_S)


def _scenario(case: Case) -> dict[str, Any]:
    rates, service = case.rates, -case.rates.braking / 0.7
    train = TRAIN | {
        "length_m": case.to_go_m - _BUFFER_M,
        "traction_kn": (rates.powering - rates.coasting) * _INERTIA_T,
        "power_kw": 100_000,
        "davis_a_n": -rates.coasting * _INERTIA_T * 1000,
        "davis_b_n_per_kmh": 0,
        "davis_c_n_per_kmh2": 0,
        "service_decel_mps2": service,
        "emergency_decel_mps2": 1.2 * service,
    }
    stops = [{"station": "B", "departure_s": _LEAVES_S}, {"station": "C"}]
    return {
        "train": train,
        "track": {"level": 2, "length_m": 3500, "speed_limits_kmh": _TOP_KMH},
        "driver": {"policy": "mttc", "grade": 2},
        "timetable": {"deceleration_mps2": -rates.braking},
        "traffic": {
            "moving_block": {"overlap_m": _BUFFER_M, "margin_m": 0, "reports_every_s": case.cycle_s},
            "prediction": {"latency_s": case.cycle_s + 1},  # a train takes about a second to start
            "station": [{"name": "B", "at_m": _MARK_M}, {"name": "C", "at_m": 3000}],
            "train": [
                {"from_m": _MARK_M - 100, "stop": stops},
                {"from_m": _START_M, "departure_s": 1, "stop": [{"station": "B"}]},
            ],
        },
        "run": {"cycle_s": 0.1, "max_time_s": _LEAVES_S + 80},
    }


def _plot(cases: Sequence[Case], runs: Sequence[TrafficResult], path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import dress, save

    figure = Figure(figsize=(12, 4.5), layout="constrained")
    for number, (case, traffic) in enumerate(zip(cases, runs, strict=True), 1):
        axes, ideal = figure.add_subplot(1, len(cases), number), _ideal(case, Aim.SAVE_ENERGY, _COASTING_S)
        speeds = [step * KMH for step in range(60)]
        places = [-case.to_go_m - case.rates.braking_m(speed) for speed in speeds]
        axes.plot(places, range(60), "0.6", linestyle=":", label="Braking for the marginal stop point")
        axes.plot([s.place for s in ideal], [s.speed / KMH for s in ideal], label=f"Ideal: {ideal[-1].time:.1f} s")
        trace, label = traffic.trains[1].trace, f"With the on-board: {headway_s(traffic):.1f} s"
        axes.plot([p.position_m - _MARK_M for p in trace], [p.speed_kmh for p in trace], label=label)
        point = case.block.approach(case.rates, _COASTING_S)
        axes.plot(-case.to_go_m - point.short_m, point.speed / KMH, "ko", label="Approach point")
        dress(axes, f"Case {number}")
        axes.set(xlabel="From the platform's mark (m)", xlim=(-700, 20), ylim=(0, 80))
        axes.legend(loc="upper right", frameon=False, fontsize=9)
    save(figure, path)
