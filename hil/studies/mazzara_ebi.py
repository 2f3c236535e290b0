"""Mazzara: RFI's emergency brake intervention for an ETR 500, beside that of ETCS (2.1)

Mazzara, "Development of automation levels in railway transport systems", 2.1. RFI's formula for an ETR 500 brakes later
than ETCS does. The published distances are computed from the thesis's listing.

The thesis only plots its curves, so the published distances are what the formulas and constants of its Listing 2.1
give: 350 m of train, a brake percentage of 135, and K0 = Kc = 1, where the text has 0. The on-board's column is the
EBI of SUBSET-026 for a like train, which is ours: the conversion model ends at 200 km/h, so the train has tables with
RFI's nominal deceleration, RFI's Kr as Kdry_rst, and h + tf as its build-up time. The two then differ only in the
speed inaccuracy, which RFI's formula lacks, and in how a gradient counts.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Final

from evc.units import KMH
from hil.braking import BrakingTable
from hil.braking_models.rfi import Rfi
from hil.scenario.braking_case import BrakingCase, load_case
from hil.studies import Row

_TOP_KMH: Final = 300
_LISTING_M: Final = {-20: 10_045.5, -15: None, -5: None, 0: 6641.1, 5: None, 15: None, 30: 4546.7}
"""By gradient."""
_NOMINAL_MPS2: Final = 1.01875  # (2.6)
_UNBRAKED_S: Final = 7.93875  # h + tf
_TRAIN: Final = {
    "length_m": 350,
    "max_speed_kmh": _TOP_KMH,
    "brake_position": "passenger_p",
    "emergency_decel_mps2": _NOMINAL_MPS2,
    "service_decel_mps2": _NOMINAL_MPS2,
    "kdry_rst": 0.57,
    "kwet_rst": 1,
    "emergency_build_up_s": _UNBRAKED_S,
    "service_build_up_s": _UNBRAKED_S,
}


def rows(plots: Path | None) -> Iterator[Row]:
    ebi = {permille: _ebi_m(_case(permille)) for permille in _LISTING_M}
    for permille, published in _LISTING_M.items():
        rfi, etcs = ebi[permille]
        yield Row(f"EBI from {_TOP_KMH} km/h at {permille} ‰ (m)", rfi, published, 1 if published else None, etcs)
    rfi, etcs = (level - uphill for level, uphill in zip(ebi[0], ebi[30], strict=True))
    yield Row("Gained at 30 ‰ (m)", rfi, 2000, with_onboard=etcs, note='the text has "almost 2 km"')
    rfi, etcs = _ebi_m(_case(0, speed_inaccuracy_kmh=0))
    yield Row("EBI at 0 ‰, with an exact speed (m)", rfi, with_onboard=etcs, note="the two models are then the same")
    if plots:
        _plot(plots / "mazzara-ebi.png")


def _case(permille: float, **train: float) -> BrakingCase:
    track = {"gradients_permille": permille}
    return load_case(
        {"train": _TRAIN | train, "track": track, "target": {"location_m": 20_000}, "rfi": {"brake_percentage": 135}}
    )


def _ebi_m(case: BrakingCase) -> tuple[float, float]:
    return Rfi(case).in_rear(_TOP_KMH * KMH)[0], BrakingTable(case).row(_TOP_KMH).ebi_m


def _plot(path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import dress, save

    figure = Figure(figsize=(10, 5.5), layout="constrained")
    axes = figure.subplots()
    for n, permille in enumerate(_LISTING_M):
        case = _case(permille)
        rfi, etcs = Rfi(case), BrakingTable(case).rows(step_kmh=2)
        speeds = [row.speed_kmh for row in etcs]
        axes.plot([rfi.in_rear(kmh * KMH)[0] for kmh in speeds], speeds, color=f"C{n}", label=f"{permille} ‰")
        axes.plot([row.ebi_m for row in etcs], speeds, "--", color=f"C{n}", linewidth=1)
    axes.invert_xaxis()
    axes.set_xlabel("Distance to the target (m)")
    dress(axes, "Emergency brake intervention: RFI's model (solid), and ETCS for a like train (dashed)")
    figure.legend(loc="outside right upper", frameon=False)
    save(figure, path)
