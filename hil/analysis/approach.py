"""Where a train begins to need the track ahead: at its on-board's indication (SUBSET-026 3.13.9.3.6).

That is for no acceleration, the odometer's stated accuracy, and the doubt of 1 km after a balise group.
"""

from bisect import bisect_left, bisect_right
from typing import Final, Protocol

import numpy as np
from numpy.typing import NDArray

from evc.units import PERMILLE
from hil.planning.permitted import Permitted, as_sent
from hil.scenario.scenario import Scenario

Floats = NDArray[np.float64]
_LONGEST_BRAKING_M: Final = 20_000.0


class Approach(Protocol):
    def __call__(self, eoa: float, svl: float) -> tuple[Floats, Floats]:
        """Rising speeds, and for each the place from which a train is told to brake for that end of authority."""
        ...


class Indication:
    """Of the train of a scenario, on its line's gradients."""

    def __init__(self, scenario: Scenario) -> None:
        self._curves = Permitted.of(scenario)
        self._curves.at_indication = True
        self._gradients = as_sent(tuple((at, slope * PERMILLE) for at, slope in scenario.track.gradients_permille))
        self._starts = [at for at, _ in self._gradients]
        self._known: dict[object, tuple[Floats, Floats]] = {}

    def __call__(self, eoa: float, svl: float) -> tuple[Floats, Floats]:
        """The curves are built from the SvL back, so that ends with the same track before them share theirs."""
        first = max(bisect_right(self._starts, svl - _LONGEST_BRAKING_M) - 1, 0)
        rows = self._gradients[first : max(bisect_left(self._starts, svl), first + 1)]
        gradients = ((-_LONGEST_BRAKING_M, rows[0][1]), *((at - svl, slope) for at, slope in rows[1:]))
        key = round(eoa - svl, 3), gradients, self._curves.slippery and svl
        if key not in self._known:
            curves = self._curves.to_end(eoa - svl, 0.0, gradients, shift=svl)
            places = [np.array(curve.places[::-1]) - self._curves.doubt * curve.is_for_max_front for curve in curves]
            self._known[key] = np.array(curves[0].speeds[::-1]), np.min(places, axis=0)
        speeds, behind = self._known[key]
        return speeds, behind + svl
