"""A braking pattern for a national system, from the same C curves and monitor as ETCS uses."""

from typing import Final

from evc.national.interface import Cycle, Verdict
from evc.national.panel import Panel
from evc.national_values import NationalValues
from evc.supervision.curves import Curves
from evc.supervision.monitor import Limit, Monitor, Status
from evc.supervision.route import Motion, Route
from evc.train_data import TrainData

_DEFAULTS: Final = NationalValues()


class Pattern:
    """With ETCS's default national values."""

    def __init__(self) -> None:
        self._train: TrainData | None = None
        self._route: Route | None = None
        self._warning = self._service = self._emergency = ""

    def supervise(self, cycle: Cycle, route: Route, motion: Motion, panel: Panel) -> Verdict:
        """The route and the motion are on one scale. The curves are built anew only for another `route` object."""
        if cycle.train is not self._train:
            self._train, self._route = cycle.train, None
            self._curves = Curves(cycle.train)
            self._monitor = Monitor(self._curves)
        if route is not self._route:
            self._route = route
            self._curves.build(_DEFAULTS, route)
        seen = self._monitor.step(motion, cycle.now, cycle.status.brake_pipe_kpa)
        self._warning = self._why(self._warning, seen.status is Status.WARNING, Limit.W)
        self._service = self._why(self._service, seen.service_brake or seen.emergency_for_service, Limit.SBI)
        self._emergency = self._why(self._emergency, seen.emergency_brake, Limit.EBI)
        return Verdict(panel, seen, self._warning, self._service, self._emergency)

    def _why(self, before: str, holds: bool, limit: Limit) -> str:
        """Without the clause of SUBSET-026, which does not bind a national system."""
        return (before or self._monitor.reason(limit).rpartition(" (")[0]) if holds else ""
