"""Yasui: an ATO for the Shinkansen, at its fastest and with 30 s in hand

Yasui, "Automatic train operation system for the high speed Shinkansen train". The ATO holds its speed, and saves energy
by coasting with 30 s in hand. The line and the train are made up, and this ATO knows both exactly, which flatters it.

The paper gives neither the line from Morioka to Hachinohe nor the E2 train's curves, so both are made up here: 96.6 km
with gradients of up to 12 per mille, among them its change from +9 to -8, and a train of 440 t and 9600 kW. The limit
is taken as 260 km/h, since the paper's 1591 s make a mean of about 220 km/h; a third run is at its top speed of
320 km/h. The policy `yasui` drives at grade 2 under this on-board, which stands in for the ATC. Only the accuracy of
the control can be checked, and that is flattered: this ATO knows its train and its gradients exactly.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final

import hil
from hil.running.result import Result, StopReport
from hil.studies import Row

LENGTH_M: Final = 96_600
_MARGIN_S: Final = 30
_SLOPES: Final = (0, 5, 9, -8, -3, 4, 10, 3, -6, 12, 6, -4, -12, -7, 2, -10, -5, 3, -8, 0)  # of equal length
_GRADIENTS: Final = [[n * LENGTH_M / len(_SLOPES), slope] for n, slope in enumerate(_SLOPES)]
_MADE_UP: Final = "the line and the train are made up"
_TRAIN: Final = {
    "length_m": 250,
    "max_speed_kmh": 320,
    "brake_position": "passenger_p",
    "mass_t": 440,
    "traction_kn": 220,
    "power_kw": 9600,
    "davis_a_n": 5000,
    "davis_b_n_per_kmh": 30,
    "davis_c_n_per_kmh2": 0.55,
    "emergency_decel_mps2": 1.0,
    "service_decel_mps2": 0.75,
    "kdry_rst": 0.85,
    "kwet_rst": 0.9,
    "emergency_build_up_s": 2,
    "emergency_react_s": 1,
    "service_build_up_s": 2.5,
    "service_react_s": 1,
    "service_brake_interface": True,
}


def drive(length_m: float, limit_kmh: float, arrival_s: float | None = None) -> Result:
    """Without a time, as fast as it can."""
    stop: dict[str, Any] = {"at_m": length_m} | ({"arrival_s": arrival_s} if arrival_s else {})
    scenario = {
        "train": _TRAIN,
        "track": {
            "level": 2,
            "length_m": length_m + 500,
            "speed_limits_kmh": [[0, 110], [1500, limit_kmh], [length_m - 1500, 110]],
            "gradients_permille": [row for row in _GRADIENTS if row[0] < length_m],
        },
        "driver": {"policy": "yasui", "grade": 2},
        "timetable": {"supplement_percent": 0, "stop": [stop]},
        "run": {"cycle_s": 0.1},
    }
    return hil.run(scenario, wiring="direct")


def rows(plots: Path | None, length_m: float = LENGTH_M) -> Iterator[Row]:
    fastest = drive(length_m, 260)
    least_s, most_kwh, _ = _figures(fastest.stops[0])
    timed = drive(length_m, 260, least_s + _MARGIN_S)
    time_s, kwh, _ = _figures(timed.stops[0])
    at_320 = drive(length_m, 320)
    runs = fastest, timed, at_320
    # The paper's claims are bounds, so each is a check of an error against 0.
    for speed, results in ((260, runs[:2]), (320, runs[2:])):
        error = max(_figures(result.stops[0])[2] for result in results)
        yield Row(f"Error in holding the target speed under {speed} km/h, km/h", error, 0, 2, note="within 2 km/h")
    yield Row("Arrival after the target time, s", time_s - least_s - _MARGIN_S, 0, 4, note="the test was 4 s late")
    count = sum(len(result.events_of("warning", "service_brake", "emergency_brake")) for result in runs)
    yield Row("Warnings and interventions of the on-board", count)
    yield Row("Running time, fastest, s", least_s, 1591, note=_MADE_UP)
    yield Row("Running time with 30 s in hand, s", time_s, 1625, note=_MADE_UP)
    yield Row("Powering energy, fastest, kWh", most_kwh, 2443, note=f"at the wheel; {_MADE_UP}")
    yield Row("Powering energy with 30 s in hand, kWh", kwh, 2173, note=f"at the wheel; {_MADE_UP}")
    yield Row("Powering energy saved, %", 100 * (1 - kwh / most_kwh), round(100 * (1 - 2173 / 2443), 1), note=_MADE_UP)
    if plots:
        _plot({"Fastest": fastest, "With 30 s in hand": timed}, plots / "yasui-ato.png")


def _figures(stop: StopReport) -> tuple[float, float, float]:
    if stop.arrival_s is None or stop.energy_kwh is None or stop.cruising_error_kmh is None:
        raise RuntimeError("the train has not cruised and arrived")
    return stop.arrival_s, stop.energy_kwh, stop.cruising_error_kmh


def _plot(runs: dict[str, Result], path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import dress, save

    figure = Figure(figsize=(11, 4.5), layout="constrained")
    axes = figure.subplots()
    supervised = [sample for sample in next(iter(runs.values())).samples if sample.limits_kmh]
    axes.plot([s.position_m / 1000 for s in supervised], [s.limits_kmh[1] for s in supervised], "0.6", label="P")
    for name, result in runs.items():
        time_s, kwh, _ = _figures(result.stops[0])
        places, speeds = zip(*((sample.position_m / 1000, sample.speed_kmh) for sample in result.samples), strict=True)
        axes.plot(places, speeds, linewidth=1.2, label=f"{name}: {time_s:.0f} s, {kwh:.0f} kWh")
        for event in result.events_of("coasting")[:1] if name != "Fastest" else ():
            axes.axvline(event.position_m / 1000, color="black", linestyle=":", label="Tsx + Tex = Tt")
    dress(axes, "Yasui's ATO on a made-up line")
    axes.set_xlabel("Position of the front (km)")
    axes.legend(loc="lower center", frameon=False)
    save(figure, path)
