"""Mazzara: dynamic programming, the genetic algorithm and the ant colony (4.4)

Mazzara, "Development of automation levels in railway transport systems", 4.4. Dynamic programming always beats the
genetic algorithm and the ant colony. The line, the train and the parameters are not the thesis's, which gives none.

The thesis gives only plots, with no line, train or parameters, so this is Liu's fast train from A to B, whose least
time is 740 s. Its claim is that dynamic programming always does best, by almost 10 %. The two that draw lots are run
with five seeds. How far they fall behind depends on what we chose where the text is silent, so it is no verdict on such
algorithms at large.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Final

import numpy as np

from hil.planning import liu
from hil.planning.methods import DEFAULT, method
from hil.planning.task import Task
from hil.studies import Row

_A_TO_B: Final = Task(liu.FAST, liu.LINE, *liu.STATIONS_M[:2])
_BUDGETS_S: Final = (780, 840, 960, 1080, 1260, 1500)
_DP: Final = "dynamic-programming"
_DRAWING: Final = ("genetic", "ant-colony")


def rows(plots: Path | None, budgets_s: Sequence[float] = _BUDGETS_S, seeds: int = 5) -> Iterator[Row]:
    plans = {
        name: [[method(name).plan(_A_TO_B, budget_s, seed=seed) for seed in range(count)] for budget_s in budgets_s]
        for name, count in {DEFAULT: 1, _DP: 1, **dict.fromkeys(_DRAWING, seeds)}.items()
    }
    energies = {
        name: np.array([[plan.energy_j / liu.FAST.mass for plan in seeded] for seeded in found])
        for name, found in plans.items()
    }
    for n, budget_s in enumerate(budgets_s):
        yield Row(f"{budget_s} s: exact optimum (J/kg)", energies[DEFAULT][n, 0])
        for name in (_DP, *_DRAWING):
            above = 100 * (energies[name][n] / energies[DEFAULT][n] - 1)
            note = f"mean; from {above.min():.1f} to {above.max():.1f}" if name in _DRAWING else ""
            yield Row(f"{budget_s} s: {name}, above it (%)", above.mean(), note=note)
    savings = {name: 100 * (1 - energies[_DP] / energies[name]) for name in _DRAWING}
    wins = 100 * float(np.mean([saving > 0 for saving in savings.values()]))
    yield Row("Runs of the others that dynamic programming beats (%)", wins, 100, note="on another line")
    for name, saving in savings.items():
        yield Row(f"Its mean saving on {name} (%)", saving.mean(), 10, note='"almost 10 %", on another line')
    if plots:
        from hil.plots.plans import plot_energies, plot_plans

        title, middle = "Liu's fast train from A to B", len(budgets_s) // 2
        plot_energies(title, budgets_s, energies, plots / "mazzara-optimisers.png")
        shown = {name: found[middle][0] for name, found in plans.items()}
        plot_plans(f"{title} in {budgets_s[middle]} s", shown, plots / "mazzara-optimisers-runs.png")
