"""Mazzara: the speed that a train loses by coasting uphill (2.2)

Mazzara, "Development of automation levels in railway transport systems", 2.2. A train that coasts uphill for two
minutes loses more speed than the thesis's listing gives, which has no running resistance. The listing does not give the
text's time to a stop.

Listing 2.2 slows the train by 0.9 g times the gradient for 120 s, with no running resistance. The thesis only plots
it, so no row is a check. The listing lets the speed go below zero; here the train stops. Beside it is the bench's own
train, 400 m long, with its default resistance and 6 % of rotating mass.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Final

import numpy as np

from evc.national_values import NationalValues
from evc.ports import TrainCommand
from evc.units import KMH, PERMILLE
from hil.planning.task import Numbers
from hil.scenario.track import TrackSection
from hil.scenario.train import TrainSection
from hil.studies import Row
from hil.train.line import Line
from hil.train.train import Levers, Train

_STARTS_KMH: Final = (300, 200, 100, 60)
_GRADIENTS_PERMILLE: Final = (1, 5, 10, 15, 20, 30)
_TABULATED_PERMILLE: Final = (1, 10, 30)
_UPHILL_MPS2: Final = 0.9 * 9.81  # Ki1 g
_STEP_S: Final = 0.1
_TIMES_S: Final = _STEP_S * np.arange(1201)
_TRAIN: Final = {"length_m": 400, "max_speed_kmh": 300, "brake_position": "passenger_p"}
_UNUSED_BRAKES: Final = {
    "emergency_decel_mps2": 1,
    "service_decel_mps2": 1,
    "kdry_rst": 1,
    "kwet_rst": 1,
    "emergency_build_up_s": 3,
    "service_build_up_s": 3,
}


def rows(plots: Path | None) -> Iterator[Row]:
    runs = {
        kmh: {slope: (by_listing(kmh, slope), on_the_bench(kmh, slope)) for slope in _GRADIENTS_PERMILLE}
        for kmh in _STARTS_KMH
    }
    for kmh in _STARTS_KMH:
        for slope in _TABULATED_PERMILLE:
            for model, speeds in zip(("listing", "bench"), runs[kmh][slope], strict=True):
                way_m = _STEP_S * (speeds[1:] + speeds[:-1]).sum() / 2
                note = f"over {way_m:.0f} m" + (
                    "" if speeds[-1] else f"; stops after {_TIMES_S[speeds.argmin()]:.0f} s"
                )
                yield Row(f"From {kmh} km/h up {slope} ‰, {model}: loss (km/h)", kmh - speeds[-1] / KMH, note=note)
    stop_s = 100 * KMH / (_UPHILL_MPS2 * max(_GRADIENTS_PERMILLE) * PERMILLE)
    why = 'the text has "less than a minute" to almost zero, which its listing does not give'
    yield Row("From 100 km/h to a stop on the steepest gradient, listing (s)", stop_s, 60, note=why)
    if plots:
        _plot(runs, plots / "mazzara-coasting.png")


def by_listing(start_kmh: float, permille: float) -> Numbers:
    """Equation 2.11."""
    speeds: Numbers = np.maximum(start_kmh * KMH - _UPHILL_MPS2 * permille * PERMILLE * _TIMES_S, 0)
    return speeds


def on_the_bench(start_kmh: float, permille: float) -> Numbers:
    track = {"length_m": 20_000, "speed_limits_kmh": [[0, 300]], "gradients_permille": [[0, permille]]}
    line = Line(TrackSection.model_validate(track))
    train = Train(TrainSection.model_validate(_TRAIN | _UNUSED_BRAKES), NationalValues(), line, 1000.0, start_kmh * KMH)
    speeds, released = np.zeros(len(_TIMES_S)), TrainCommand(emergency_brake=False)
    for step in range(len(speeds)):
        if train.velocity <= 0:
            break
        speeds[step] = train.velocity
        train.advance(_STEP_S, Levers(), released)
    return speeds


def _plot(runs: dict[int, dict[int, tuple[Numbers, Numbers]]], path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import dress, save

    figure = Figure(figsize=(11, 7), layout="constrained")
    for axes, (kmh, by_slope) in zip(figure.subplots(2, 2).flat, runs.items(), strict=True):
        for n, (slope, (listing, bench)) in enumerate(by_slope.items()):
            axes.plot(_TIMES_S, listing / KMH, color=f"C{n}", label=f"{slope} ‰")
            axes.plot(_TIMES_S, bench / KMH, color=f"C{n}", linestyle="--", linewidth=1)
        dress(axes, f"From {kmh} km/h")
        axes.set_xlabel("Time (s)")
    figure.suptitle("Coasting uphill: Listing 2.2 (solid), and the bench's train with its resistance (dashed)")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    save(figure, path)
