"""The four radio bearers beside their papers, and beside one another

GSM-R is after Jansen et al., FRMCS after Mazzara, the leaky cable after Igarashi et al., "Automatic train control
system for the Shinkansen utilizing digital train radio", and the optical link after Kotake et al., "A new
ground-to-train communication system using free-space optics technology". Most of their figures are inputs.

The papers give few figures, and most of those are inputs to the models, so no row is a check. Kotake's table 1 follows
from the width of the beam and its offset. Each bearer is then sounded at its defaults, with messages of 60 bytes at 200
km/h. With the on-board, a train at that speed calls its RBC, and is timed until it holds its first authority by radio.
"""

from collections.abc import Iterator
from math import degrees, inf
from pathlib import Path
from statistics import fmean, quantiles
from typing import Any, Final

from evc.units import KMH
from hil.devices.radio.frmcs import bit_error_rate
from hil.devices.radio.networks import network_of
from hil.devices.radio.optical import fan_of
from hil.devices.radio.sounding import SteadyTrain, sound
from hil.running.run import run
from hil.scenario.bearer import BearerSection, OpticalSection
from hil.studies import Row

_NAMES: Final = {"gsm_r": "GSM-R", "frmcs": "FRMCS", "leaky_cable": "Leaky cable", "optical": "Optical link"}
_SPEED_KMH: Final = 200
_MESSAGE_BYTES: Final = 60
_MAZZARA: Final = ((0, None, 0.02), (250, None, 0.69), (0, 0, 18.5), (250, 0, 19.1))
_KOTAKE: Final = {40: (4.3, 2.05, 27.05), 30: (4.1, 2.95, 27.95), 20: (3.9, 4.51, 29.51)}


def rows(plots: Path | None, messages: int = 20_000, calls: int = 5) -> Iterator[Row]:
    delays = {kind: _sounded(kind, messages) for kind in _NAMES}
    arrived = {kind: [delay for delay in found if delay < inf] for kind, found in delays.items()}
    for within_s, published in ((0.5, 95), (1.2, 99)):
        share = 100 * fmean(delay <= within_s for delay in arrived["gsm_r"])
        yield Row(f"GSM-R: arrivals within {within_s} s (%)", share, published, note="an input")
    for (speed, db, percent), fitted in zip(_MAZZARA, ("noise", "Doppler shift", "interference", ""), strict=True):
        case = f"{speed} km/h" + ("" if db is None else f", interference at {db} dB")
        yield Row(f"FRMCS: bit errors at {case} (%)", 100 * bit_error_rate(speed * KMH, db), percent, fitted=fitted)
    for angle, (alpha, near_m, far_m) in _KOTAKE.items():
        fan = fan_of(OpticalSection(beam_angle_deg=angle))
        yield Row(f"Optical, a beam of {angle}°: its angle at the far end (°)", degrees(fan.far_angle), alpha)
        yield Row(f"Optical, a beam of {angle}°: L (m)", fan.near_m, near_m)
        yield Row(f"Optical, a beam of {angle}°: R (m)", fan.far_m, far_m)
    for kind, name in _NAMES.items():
        yield Row(f"{name}: lost or spoilt (%)", 100 * (1 - len(arrived[kind]) / messages))
        yield Row(f"{name}: 99th percentile of the delay (s)", quantiles(arrived[kind], n=100)[-1])
        yield Row(f"{name}: mean delay (s)", fmean(arrived[kind]))
        called = fmean(_first_authority_s(kind, seed) for seed in range(calls))
        yield Row(f"{name}: from the call to an authority (s)", called, note="with the on-board")
    if plots:
        _plot({_NAMES[kind]: found for kind, found in delays.items()}, messages // 20, plots / "radio-bearers.png")


def _sounded(kind: str, count: int, speed_kmh: float = _SPEED_KMH, length_m: float = 200, **keys: Any) -> list[float]:
    network = network_of(BearerSection.model_validate({kind: keys}), 0)
    return sound(network, SteadyTrain(speed_kmh * KMH, length_m), _MESSAGE_BYTES, count)


def _first_authority_s(kind: str, seed: int) -> float:
    scenario = {
        "train": {"length_m": 200, "max_speed_kmh": 200, "brake_position": "passenger_p", "brake_percentage": 200},
        "track": {"level": 2, "length_m": 20_000, "speed_limits_kmh": _SPEED_KMH},
        "bearer": {kind: {}},
        "start": {"position_m": 300, "speed_kmh": _SPEED_KMH},
        "run": {"cycle_s": 0.05, "max_time_s": 30},
    }
    _, by_radio, *_ = run(scenario, seed=seed, wiring="direct").events_of("authority")
    return by_radio.time_s


def _plot(delays: dict[str, list[float]], count: int, path: Path) -> None:
    from hil.plots.bearers import plot_bearers

    def lost(kind: str, **keys: Any) -> float:
        return 100 * fmean(delay == inf for delay in _sounded(kind, count, **keys))

    by_speed = {
        "none" if db is None else f"{db} dB": {
            v: lost("frmcs", speed_kmh=v, interference_db=db) for v in range(0, 501, 25)
        }
        for db in (None, -15, -12, -10)
    }
    by_spacing = {
        f"{length} m": {s: lost("optical", length_m=length, spacing_m=s) for s in range(25, 801, 25)}
        for length in (25, 100, 200, 400)
    }
    plot_bearers(delays, by_speed, by_spacing, path)
