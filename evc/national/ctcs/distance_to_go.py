"""CTCS-1 and CTCS-2: the code says how many blocks are free, and the balises how long they are.

A limit holds until the rear has left it. After missed groups, the authority ends where the last description does.
"""

from itertools import pairwise
from math import inf

from evc.modes.mode import FS
from evc.national.ctcs import line_data
from evc.national.ctcs.codes import BY_FREE_BLOCKS, CabSignal, Code, decode, panel
from evc.national.ctcs.line_data import LineData
from evc.national.ctcs.trip import RESTRICTED, Trip
from evc.national.interface import Cycle, Fitting, Verdict
from evc.national.pattern import Pattern
from evc.position.train_position import Fix
from evc.supervision.route import End, EndKind, Gradient, Motion, Route
from evc.track.mrsp import Restriction, most_restrictive
from evc.units import KMH
from evc.watchdog import TIMEOUT_S


def level_1(fitting: Fitting) -> "DistanceToGo":
    return DistanceToGo("CTCS-1", 160 * KMH)  # Ning, section 3


def level_2(fitting: Fitting) -> "DistanceToGo":
    return DistanceToGo("CTCS-2", inf)


class DistanceToGo:
    def __init__(self, title: str, top_speed: float) -> None:
        self._title, self._top_speed = title, top_speed
        self._cab, self._trip, self._pattern = CabSignal(), Trip(title), Pattern()
        self._line: LineData | None = None
        self._fix: Fix | None = None
        self._end: int | None = None
        """A place, so that a code which is late or lost cannot carry it forwards."""
        self._route = Route(())
        self._built_for: tuple[object, ...] = ()
        self._role = (False, False)

    def step(self, cycle: Cycle) -> Verdict:
        notes = self._read_balises(cycle)
        motion = cycle.motion_from(self._fix, self._line.origin) if self._line and self._fix else cycle.motion
        self._read_code(cycle, motion)
        notes += self._trip.follow(cycle, self._cab.code)
        if (role := (cycle.active, cycle.rbc_silent)) != self._role:  # what it would have commanded does not carry over
            self._role, self._pattern = role, Pattern()
        verdict = self._supervise(cycle, motion) if cycle.active else self._stand_by(cycle, motion)
        verdict.notes = notes
        return verdict

    def _read_balises(self, cycle: Cycle) -> tuple[str, ...]:
        notes: tuple[str, ...] = ()
        for packet in cycle.track_data:
            try:
                line = line_data.read(packet.bits, packet.data)
            except ValueError as error:
                notes += (f"a balise group's line data is refused: {error}",)
                continue
            rear = cycle.motion_from(packet.fix, line.origin).d_min - cycle.train.length
            self._line, self._fix = line.after(self._line, rear) if self._line else line, packet.fix
        return notes

    def _read_code(self, cycle: Cycle, motion: Motion) -> None:
        """Near a joint the odometer cannot tell which block a code is from, but its carrier can."""
        heard, line, block = decode(cycle.code), self._line, None
        if heard and line:
            block = line.block(heard.carrier, motion.d_min - motion.v_est * TIMEOUT_S, motion.d_max)
            heard = None if block is None else heard
        if self._cab.hear(cycle.now, heard) and heard and line and block is not None and heard.code is not Code.H:
            self._end = line.end_of(block + BY_FREE_BLOCKS.index(heard.code))

    def _supervise(self, cycle: Cycle, motion: Motion) -> Verdict:
        code, partial = self._cab.code, self._end is None
        shown = panel(self._title, code, "No line data" if code and partial else "")
        verdict = self._pattern.supervise(cycle, self._route_for(cycle), motion, shown)
        if not self._trip.on_sight:
            if code is None:
                verdict.service_brake = "there is no code"
            elif code is Code.HU and partial:
                verdict.service_brake = "the next signal is at stop, and no balise has said where it is"
        return self._trip.enforce(cycle, verdict)

    def _stand_by(self, cycle: Cycle, motion: Motion) -> Verdict:
        """Behind CTCS-3 it takes over once the train is within its own curve, which may be the lower.

        It does so only from Full Supervision, since no code says that the train must run on sight.
        """
        code = self._cab.code
        verdict = Verdict(panel(self._title, code), border_speed=self._top_speed if self._line else RESTRICTED)
        if cycle.rbc_silent and cycle.mode is FS and self._end is not None and code not in (None, Code.H):
            seen = self._pattern.supervise(cycle, self._route_for(cycle), motion, verdict.panel).supervision
            if seen and motion.v_est <= seen.speeds.p:
                within = f"{motion.v_est / KMH:.1f} km/h is within its {seen.speeds.p / KMH:.1f} km/h"
                verdict.takes_over = f"the RBC is silent, and {within}"
        return verdict

    def _route_for(self, cycle: Cycle) -> Route:
        line, train, end = self._line, cycle.train, None if self._trip.on_sight else self._end
        if (wanted := (line, train, end)) != self._built_for:
            ceiling = min(train.v_max, RESTRICTED if end is None else self._top_speed)
            self._built_for, self._route = wanted, _route(line, end, ceiling, train.length)
        return self._route


def _route(line: LineData | None, end: int | None, ceiling: float, length: float) -> Route:
    if line is None:
        return Route(most_restrictive((), ceiling))
    speeds, slopes = (pairwise((*changes, (line.reach, 0))) for changes in (line.speeds_kmh, line.gradients_permille))
    limits = (Restriction(start, until + length, kmh * KMH) for (start, kmh), (until, _) in speeds)
    gradients = tuple(Gradient(start, until, permille / 1000) for (start, permille), (until, _) in slopes)
    stop = End() if end is None else End(EndKind.EOA, d_ebd=end, d_eoa=end, d_trip=end)
    return Route(most_restrictive(limits, ceiling), stop, gradients)
