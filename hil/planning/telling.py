"""Plans in words, as JSON and as a table."""

from collections.abc import Iterator, Sequence
from typing import Any, Final

import numpy as np

from evc.units import KMH, KWH
from hil.planning.plan import Plan

_MOST_PHASES: Final = 60


def as_json(plan: Plan, departure_s: float = 0.0) -> dict[str, Any]:
    arrivals = np.flatnonzero(plan.grid.fixed)[1:]
    return {
        "time_s": round(plan.time_s, 3),
        "energy_kwh": round(plan.energy_j / KWH, 5),
        "energy_j_per_kg": round(plan.energy_j / plan.grid.task.vehicle.mass, 3),
        "max_speed_kmh": round(plan.speeds.max() / KMH, 2),
        "arrivals": [
            {"position_m": round(plan.places[node], 3), "time_s": round(departure_s + plan.times[node], 3)}
            for node in arrivals
        ],
    }


def in_words(plan: Plan, departure_s: float = 0.0) -> list[str]:
    def line(node: int, what: str) -> str:
        return f"{departure_s + plan.times[node]:8.1f}{plan.places[node]:9.0f}{plan.speeds[node] / KMH:8.1f}  {what}"

    phases, lines = plan.phases(), [f"{'s':>8}{'m':>9}{'km/h':>8}"]
    lines += (line(first, regime) for regime, first, _ in phases[:_MOST_PHASES])
    if len(phases) > _MOST_PHASES:
        lines.append(f"{len(phases) - _MOST_PHASES} more phases are left out; --csv has them.")
    return [*lines, line(-1, "end")]


def totals(plan: Plan) -> str:
    per_kg = plan.energy_j / plan.grid.task.vehicle.mass
    return f"{plan.time_s:.2f} s, {plan.energy_j / KWH:z.3f} kWh at the wheel ({per_kg:z.1f} J/kg)"


def table(plans: Sequence[Plan], departures_s: Sequence[float]) -> Iterator[Sequence[object]]:
    """A row's force, regime, limit and gradient hold up to the next row."""
    yield (
        "train",
        "position_m",
        "time_s",
        "speed_kmh",
        "energy_kwh",
        "force_kn",
        "regime",
        "limit_kmh",
        "gradient_permille",
    )
    for number, (plan, departure_s) in enumerate(zip(plans, departures_s, strict=True), 1):
        nodes = np.column_stack((plan.places, departure_s + plan.times, plan.speeds / KMH, plan.energies / KWH))
        limits, slopes = (plan.grid.limits / KMH).tolist(), (plan.grid.slopes * 1000).tolist()
        cells = zip((plan.forces / 1000).tolist(), plan.regimes(), limits, slopes, strict=True)
        for node, cell in zip(nodes.tolist(), (*cells, ("", "", "", "")), strict=True):
            yield number, *node, *cell
