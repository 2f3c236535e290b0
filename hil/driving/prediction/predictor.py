"""Prediction control in the ATO. It can only hold the train back: the supervised envelope and the stop still count.

It plans again when the forecast or the authority moves, or the train drifts off its plan. A train that can no longer
pass the approach point at its time drives on as without prediction.
"""

from dataclasses import dataclass
from math import inf, sqrt
from typing import Final

import numpy as np

from evc.units import KMH
from hil.driving.ato.handling import RESPONSE_S, Handling
from hil.driving.ato.legs import Leg
from hil.driving.ato.strategy import Note
from hil.driving.prediction.approach import Approach, Rates, under_fixed_block, under_moving_block
from hil.driving.prediction.run_up import Aim, RunUp, State, run_up
from hil.planning.permitted import Permitted, as_sent
from hil.planning.sources import course_of
from hil.scenario.scenario import Scenario

_PLANNED_SHARE: Final = 0.9  # of the traction, which leaves the rest for catching up
_LEAST_MPS2: Final = 0.005
_MARGIN_MPS: Final = 2 * KMH  # under the permitted speed
_RECKONED_MPS: Final = 10.0  # the rates are those at about the speed of an approach
_CHANGED_S: Final = 1.0
_CHANGED_M: Final = 5.0
_DRIFT_M: Final = 15.0
_BETWEEN_PLANS_S: Final = 3.0
_CATCHING_UP_S: Final = 8.0
_CREEP_MPS: Final = 0.3


@dataclass(frozen=True, slots=True)
class Forecast:
    """What the control centre says of the train that stands at the next platform."""

    departure_s: float
    powering_mps2: float
    cycle_s: float
    """From a move of that train until this one has the authority that it frees."""
    clears_in_m: float | None
    """How far it must run to leave the platform's block. None under moving block."""


class Predictor:
    """A pilot's `Restraint`. Set `forecast` at any time. Without one, a run-up that has begun is still finished."""

    def __init__(self, scenario: Scenario, handling: Handling, aim: Aim, coasting_s: float, note: Note) -> None:
        self.forecast: Forecast | None = None
        self._handling, self._aim, self._coasting_s, self._note = handling, aim, coasting_s, note
        self._permitted, self._gradients = Permitted.of(scenario), as_sent(course_of(scenario.track).gradients)
        self._run_up: RunUp | None = None
        self._planned_at, self._departure_s, self._marginal_m = -inf, inf, inf

    def force(self, time: float, leg: Leg, end: tuple[float, float] | None, ceiling: float) -> float:
        is_clear = leg.waits_at_m >= leg.stop_m
        if self._run_up and (is_clear or time >= self._run_up.end.time):
            self._end_run_up(self._run_up.end, leg)
        if self.forecast and end and not is_clear and self._needs_plan(time, leg, self.forecast):
            self._plan(State(time, leg.place, leg.speed), leg, self.forecast, end, ceiling - _MARGIN_MPS)
        return self._following(time, self._run_up) if self._run_up else inf

    def _needs_plan(self, time: float, leg: Leg, forecast: Forecast) -> bool:
        if abs(forecast.departure_s - self._departure_s) > _CHANGED_S:
            return True
        if time < self._planned_at + _BETWEEN_PLANS_S:
            return False
        if self._run_up is None or abs(leg.waits_at_m - self._marginal_m) > _CHANGED_M:
            return True
        return abs(self._run_up.at(time).place - leg.place) > _DRIFT_M

    def _plan(self, now: State, leg: Leg, forecast: Forecast, end: tuple[float, float], top_speed: float) -> None:
        before, moved_s = self._run_up, forecast.departure_s - self._departure_s
        self._planned_at, self._departure_s, self._marginal_m = now.time, forecast.departure_s, leg.waits_at_m
        train = self._handling
        powering = max(train.traction.greatest(_RECKONED_MPS) + train.coasting_at(leg.waits_at_m, 0.0), _LEAST_MPS2)
        rates = Rates(powering, -train.deceleration, self._coasting_at(leg.waits_at_m))
        approach = self._approach(rates, leg.stop_m - leg.waits_at_m, forecast)
        speed = min(approach.speed, top_speed)
        point = State(forecast.departure_s + approach.after_s, self._meets_curve_m(speed, leg, end), speed)
        rates = Rates(_PLANNED_SHARE * powering, rates.braking, self._coasting_at((leg.place + point.place) / 2))
        self._run_up = run_up(rates, self._aim, top_speed, self._coasting_s, now, point)
        if before and abs(moved_s) <= _CHANGED_S:
            self._run_up = self._run_up or before  # near its end there is no room for a new one
        elif before or self._run_up:
            news = f"{abs(moved_s):.0f} s {'later' if moved_s > 0 else 'sooner'}, " if before else ""
            what = f"pass {point.place:.0f} m at {speed / KMH:.0f} km/h, at {point.time:.0f} s"
            outcome = f"this one is to {what}" if self._run_up else f"this one cannot {what}"
            self._note("prediction", f"the train ahead is to leave {news}at {forecast.departure_s:.0f} s: {outcome}")

    def _coasting_at(self, place: float) -> float:
        """The equations need a gentle fall of speed. On a slope that takes some brake or traction."""
        train = self._handling
        return min(max(train.coasting_at(place, _RECKONED_MPS), -train.deceleration / 4), -_LEAST_MPS2)

    def _approach(self, rates: Rates, to_go_m: float, forecast: Forecast) -> Approach:
        """The paper has one rate of powering. It is that of this train under fixed block, else that of the other."""
        if forecast.clears_in_m is None:
            rates = Rates(forecast.powering_mps2, rates.braking, rates.coasting)
            return under_moving_block(rates, to_go_m, forecast.cycle_s)
        clears_after_s = sqrt(2 * forecast.clears_in_m / forecast.powering_mps2) + forecast.cycle_s
        return under_fixed_block(rates, to_go_m, self._coasting_s, clears_after_s)

    def _meets_curve_m(self, speed: float, leg: Leg, end: tuple[float, float]) -> float:
        """In place of the paper's parabola: where the ATO would begin to brake, or P if that is sooner."""
        train = self._handling
        place = leg.waits_at_m - speed * train.lag_s(train.deceleration / 2) - speed**2 / (2 * train.deceleration)
        for curve in self._permitted.to_end(*end, self._gradients):
            permitted_m = float(np.interp(speed + _MARGIN_MPS, curve.speeds[::-1], curve.places[::-1]))
            place = min(place, permitted_m - self._permitted.doubt * curve.is_for_max_front)
        return place

    def _following(self, time: float, plan: RunUp) -> float:
        train, now, soon = self._handling, plan.at(time), plan.at(time + RESPONSE_S)
        if soon.speed < _CREEP_MPS and soon.speed <= now.speed and train.speed < 2 * _CREEP_MPS:
            return -train.deceleration
        gap = now.speed - train.speed + (now.place - train.place) / _CATCHING_UP_S
        return train.closing(gap, (soon.speed - now.speed) / RESPONSE_S, train.coasting)

    def _end_run_up(self, point: State, leg: Leg) -> None:
        beyond = leg.place - point.place
        where = f"{abs(beyond):.0f} m {'beyond' if beyond > 0 else 'short of'} the approach point"
        self._note("prediction", f"the train is {where}, at {leg.speed / KMH:.0f} km/h")
        self._run_up = None
