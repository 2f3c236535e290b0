"""Beyond the standard: Emery's Running with Emergency Brake Absolute Distance.

The SvL stays behind the train ahead, so the emergency brake keeps its absolute distance. Only the foot of the service
brake's curve moves on, by the least distance in which that train can stop by its own service brake.
"""

from math import inf
from typing import Final

from evc import language
from evc.events import EventKind
from evc.function import Function, Receivers
from evc.language.rebad import Leader, Status
from evc.message import Message, Source
from evc.modes.brakes import Demand
from evc.modes.speed_monitoring import SpeedMonitoring
from evc.ports import Integrity
from evc.radio.reports import Reports
from evc.state import State
from evc.supervision.curves import Limits, TargetKind
from evc.track.stored import StoredTrack
from evc.units import GRAVITY, KMH

_NOWHERE: Final = Limits(inf, inf, inf, inf, inf)


class Rebad(Function):
    def __init__(
        self, state: State, track: StoredTrack, monitoring: SpeedMonitoring, reports: Reports, sbmd: float
    ) -> None:
        super().__init__(state)
        self._track, self._monitoring, self._reports, self._sbmd = track, monitoring, reports, sbmd
        self._leader: Leader | None = None
        self._heard_at = -inf
        self._emergency = False
        self._has_stood = False  # since it was heard: the train then goes on by plain ETCS
        reports.extension = lambda: (self._status().packet(),)

    def receivers(self) -> Receivers:
        return {language.OutsideData: self._notice_others}

    def take_authority(self, message: Message) -> None:
        """One that says nothing of a leader is the way back to plain ETCS (Emery, 2.4)."""
        state, before, authority = self._state, self._leader, self._track.authority
        leaders = filter(None, map(Leader.read, message.packets if message.source is Source.RBC else ()))
        leader = self._leader = next(leaders, None)
        if leader is None or before is None or leader.count != before.count:
            self._heard_at, self._has_stood = message.time, False
            state.brakes.end(Demand.LEADER_SILENT)
        if leader and authority and not leader.status.emergency:
            authority.lead = leader.status.least_distance
        if leader and not before:
            state.journal.note(
                EventKind.NOTICE, f"REBAD begins, behind a train at {leader.status.speed / KMH:.1f} km/h"
            )
        elif before and not leader:
            state.journal.note(EventKind.NOTICE, "REBAD ends")

    def advance(self) -> None:
        state, leader, authority = self._state, self._leader, self._track.authority
        if authority is None:
            self._leader = None
        elif leader and authority.lead and state.now - self._heard_at > leader.t_service:
            authority.lead, state.route_changed = 0.0, True

    def conclude(self) -> None:
        state = self._state
        if state.position.speed == 0:
            self._has_stood = True
            state.brakes.end(Demand.LEADER_SILENT)
            state.brakes.end(Demand.LEADER_IN_DANGER)
        elif self._leader and state.supervision and not self._has_stood:
            self._react(self._leader)
        if self._emergency != self._is_in_emergency():
            self._emergency, self._reports.is_due = not self._emergency, True

    def _react(self, leader: Leader) -> None:
        """Emery, 2.3 and 3.3. A train that keeps the absolute distance anyway has no reason to brake."""
        state, brakes, silence = self._state, self._state.brakes, self._state.now - self._heard_at
        if leader.status.emergency and state.position.est > self._limits().sbi:
            why = "the train ahead reports an emergency, and is nearer than the service brake needs (REBAD)"
            brakes.demand(Demand.LEADER_IN_DANGER, why)
        elif Demand.LEADER_SILENT in brakes and silence > leader.t_emergency:
            brakes.demand(Demand.LEADER_IN_DANGER, f"no word of the train ahead for {leader.t_emergency:g} s (REBAD)")
        elif silence > leader.t_service and state.position.est > self._limits().p:
            brakes.demand(Demand.LEADER_SILENT, f"no word of the train ahead for {leader.t_service:g} s (REBAD)")

    def _limits(self) -> Limits:
        """The locations for the end of authority."""
        curves = self._monitoring.curves
        end = next((target for target in curves.targets if target.kind is TargetKind.EOA), None)
        return curves.limits(end, self._monitoring.motion).locations if end else _NOWHERE

    def _is_in_emergency(self) -> bool:
        """Emery's table 3. A derailment shows as a deceleration that no service brake gives."""
        state = self._state
        braking = -state.position.acceleration
        return (
            state.brakes.is_emergency
            or state.status.integrity is Integrity.LOST
            or (braking > self._sbmd and braking > self._hardest())
        )

    def _hardest(self) -> float:
        """With the steepest climb that is known."""
        climb = max((gradient.slope for gradient in self._monitoring.route.gradients), default=0.0)
        return self._sbmd + GRAVITY * max(climb, 0.0)

    def _status(self) -> Status:
        motion = self._monitoring.motion
        slowest = max(self._state.position.velocity - motion.v_ura, 0.0)
        return Status(motion.v_est, slowest**2 / (2 * self._hardest()), self._is_in_emergency())

    def _notice_others(self, packet: language.OutsideData, message: Message) -> None:
        if Leader.read(packet) is None:
            self._state.notify(f"{message.name}: this on-board does not act on its data for other applications")
