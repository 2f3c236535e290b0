"""RFI's model of the emergency brake intervention for baseline 2, as Mazzara gives it in section 2.1.

    S_EBI = (h + tf) Vb + (Vb² - V0²) / 2(dp + di)        Vb = V - di (h + tf)
    tf = 1.3 (3.5 + 0.15 (L / 100)²)                      dp = K0 Kc Kr (0.00685 λ + 0.094)
    di = Ki g i, where Ki is 0.9 uphill, 1.1 at -21 ‰ and below, and 1 between

That Vb is at least V0 is our rule. The thesis has no law for how K0 and Kc vary with speed. Its text sets them to 0,
which leaves no brake, so the defaults are those of its listing.
"""

from typing import Final

from evc.units import GRAVITY, KMH, PERMILLE
from hil.scenario.braking_case import BrakingCase
from hil.scenario.section import Mistake

_D: Final = 1.3  # (2.2)
_AV_S, _CV_S = 3.5, 0.15  # (2.3), for a passenger train, whose bv is 0
_A_MPS2, _B_MPS2 = 0.00685, 0.094  # (2.6)
_STEEP_PERMILLE: Final = -21
_STEEPEST_PERMILLE: Final = 35


def d_i(permille: float) -> float:
    """What a gradient adds to the deceleration, (2.7) to (2.9)."""
    k_i = 0.9 if permille > 0 else 1.0 if permille > _STEEP_PERMILLE else 1.1
    return k_i * GRAVITY * permille * PERMILLE


class Rfi:
    title, limits = "RFI", ("EBI",)

    def __init__(self, case: BrakingCase) -> None:
        train, keys = case.train, case.rfi
        if train.brake_position != "passenger_p":
            cure = 'and RFI\'s model is here for passenger trains only. Give "passenger_p", or leave the model out.'
            raise Mistake("train.brake_position", f'is "{train.brake_position}", {cure}')
        if (percentage := keys.brake_percentage or train.brake_percentage) is None:
            raise Mistake("rfi.brake_percentage", "is missing. RFI's model needs it, and the train has none. Add it.")
        self.t_f = _D * (_AV_S + _CV_S * (0 if keys.electro_pneumatic else train.length_m / 100) ** 2)
        self.d_p = keys.k0 * keys.kc * keys.kr * (_A_MPS2 * percentage + _B_MPS2)  # (2.5)
        self._case, self._svl = case, case.target.location_m + case.target.svl_beyond_m
        self._slopes = [slope for slope in case.track.slopes() if slope.start < self._svl]
        for slope in self._slopes:
            self._check(slope.permille)

    def in_rear(self, speed: float) -> tuple[float]:
        """The formula has one gradient. Of several, we take the lowest between the intervention and the target."""
        lowest, distance = float(_STEEPEST_PERMILLE), 0.0
        for slope in reversed(self._slopes):
            lowest = min(lowest, slope.permille)
            if self._svl - (distance := self._s_ebi(speed, lowest)) >= slope.start:
                break
        return (distance - self._case.target.svl_beyond_m + self._case.train.position_inaccuracy_m,)

    def _s_ebi(self, speed: float, permille: float) -> float:
        """(2.1) and (2.4). As printed, a slow train uphill would get a negative distance: hence the floor."""
        unbraked_s, v_0 = self._case.rfi.delay_s + self.t_f, self._case.target.speed_kmh * KMH
        v_beta = max(speed - d_i(permille) * unbraked_s, v_0)
        return unbraked_s * v_beta + (v_beta**2 - v_0**2) / (2 * (self.d_p + d_i(permille)))

    def _check(self, permille: float) -> None:
        if abs(permille) > _STEEPEST_PERMILLE:
            why = f"RFI's model ends at {_STEEPEST_PERMILLE} either way. Ease the gradient, or leave the model out."
        elif self.d_p + d_i(permille) <= 0:
            why = f"RFI's {self.d_p:.3f} m/s² do not hold the train there. Give more braking, or ease the gradient."
        else:
            return
        raise Mistake("track.gradients_permille", f"has {permille:g}, and {why}")


MODEL = Rfi
