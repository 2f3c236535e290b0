"""What a balise group or an RBC says of the line ahead of a place.

No packet describes the whole line, so Q_SCALE stays at 1 m. Each replaces what the train knew beyond its place.
"""

from collections.abc import Iterable, Iterator
from math import ceil, floor, inf
from typing import Final, TypeVar

from evc import language
from evc.language import Condition, Packet, SystemVersion
from evc.modes.mode import LS, OS, SH
from evc.national_values import NationalValues
from evc.units import KMH, PERMILLE
from hil.rounding import down_to
from hil.scenario.places import Area
from hil.scenario.track import HORIZON_M, LONGEST_OVERLAP_M, Signal
from hil.trackside.interlocking import Route
from hil.trackside.national import national_values
from hil.trackside.profiles import MOST_IN_A_TELEGRAM, RoundedProfile
from hil.trackside.way import Way

_MODES: Final = {"on_sight": OS, "limited_supervision": LS, "shunting": SH}
_CREEP_M: Final = 10
_MOST_SECTIONS: Final = 5  # besides the end section: SUBSET-040 4.3.2.1.1 a
_CONDITIONS: Final = {
    "regenerative": (Condition.NO_REGENERATIVE_BRAKE,),
    "eddy_current": (Condition.NO_EDDY_CURRENT_SERVICE_BRAKE, Condition.NO_EDDY_CURRENT_EMERGENCY_BRAKE),
    "magnetic_shoe": (Condition.NO_MAGNETIC_SHOE_BRAKE,),
}

_Area = TypeVar("_Area", bound=Area)


def end_in_level_2(stop: Signal) -> int:
    """No balise trips a train there, only its min safe front end (3.13.10.2.6); and a brake for the SvL is released
    at standstill. So a driver can inch past the EoA by the confidence interval, and the SvL must lie farther."""
    return floor(min(stop.at_m, stop.svl_m - _CREEP_M))


def _v_ema(route: Route) -> float:
    return route.speed and down_to(5, route.speed / KMH) * KMH


class LineDescription:
    """Of one way. An origin is a place along that way."""

    def __init__(self, way: Way, national: NationalValues) -> None:
        self.way = way
        self._track, self._q_dir = way.track, way.q_dir
        self._national = national
        self._countries = tuple(dict.fromkeys(region.peer.nid_c for region in way.track.regions()))
        self._speeds = RoundedProfile(way.track.speed_limits_kmh, 5, kept_exact=2 / 3)
        self._gradients = RoundedProfile(way.track.gradients_permille, 1)

    def description(
        self, origin: int, time: float, version: SystemVersion, most: int = MOST_IN_A_TELEGRAM
    ) -> list[Packet]:
        """It reaches as far as any authority from here can, with at `most` so many changes in each profile."""
        end = self._end_of_description(origin)
        speeds = (language.SpeedChange(at, kmh * KMH) for at, kmh in self._speeds.between(origin, end, most))
        gradients = self._gradients.between(origin, end, most)
        changes = (language.GradientChange(at, permille * PERMILLE) for at, permille in gradients)
        return [
            language.StaticSpeedProfile(self._q_dir, tuple(speeds), end - origin),
            language.GradientProfile(self._q_dir, tuple(changes), end - origin),
            *self.national_values(version),
            *self.restrictions(origin, time),
            *self._adhesion(origin),
            *self._conditions(origin, version),
            *self.mode_profile(origin),
            *self._reversing(origin),
        ]

    def national_values(self, version: SystemVersion) -> list[Packet]:
        return national_values(self._national, self._countries, self._q_dir, version)

    def restrictions(self, origin: int, time: float) -> list[Packet]:
        if not (restrictions := list(self._restrictions(origin, time))):
            return []
        steepest = self._gradients.lowest(origin, self._end_of_description(origin))
        return [*restrictions, language.DefaultGradient(self._q_dir, steepest * PERMILLE)]

    def mode_profile(self, origin: int) -> list[Packet]:
        areas = tuple(
            language.ModeArea(
                start,
                inf if area.mode == "shunting" else end,  # 3.12.4.2: shunting has no length
                _MODES[area.mode],
                area.speed_kmh and down_to(5, area.speed_kmh) * KMH,
                floor(area.ack_m),
            )
            for start, end, area in self._in_sight(self._track.mode_area, origin)
        )
        count = next((n for n, area in enumerate(areas, 1) if area.mode is SH), len(areas))
        return [language.ModeProfile(self._q_dir, areas[:count])] if areas else []

    def authority(self, origin: int, route: Route, v_main: float | None) -> language.MovementAuthority:
        """Of level 2 if `v_main` is inf."""
        stop, end = route.stop, floor(route.end)
        if stop and v_main == inf:
            end = max(end_in_level_2(stop), origin)
        sections = self._sections(origin, end, route.passes)
        if stop is None:
            return language.MovementAuthority(self._q_dir, v_main, sections, _v_ema(route), route.speed_timeout)
        timers_start = end - origin - ceil(stop.timers_start_m)
        release = language.ReleaseSpeed.CALCULATE_ON_BOARD
        speed = release if stop.release_speed_kmh is None else down_to(5, stop.release_speed_kmh) * KMH
        end_timer = overlap = None
        if stop.end_section_timeout_s is not None:
            end_timer = language.Timer(floor(stop.end_section_timeout_s), timers_start)
        if stop.overlap_m > 0:
            timer = language.Timer(inf, end - origin)
            if stop.overlap_timeout_s is not None:
                timer = language.Timer(floor(stop.overlap_timeout_s), timers_start)
            overlap = language.Overlap(floor(stop.svl_m) - origin, speed, timer)
        danger_point = language.DangerPoint(floor(stop.at_m + stop.danger_point_m) - origin, speed)
        return language.MovementAuthority(
            self._q_dir, v_main, sections, end_timer=end_timer, danger_point=danger_point, overlap=overlap
        )

    def _end_of_description(self, origin: int) -> int:
        return min(origin + HORIZON_M + LONGEST_OVERLAP_M, ceil(self._track.length_m))

    @staticmethod
    def _sections(origin: int, end: int, signals: Iterable[Signal]) -> tuple[language.Section, ...]:
        """A signal whose route is held for a time begins a section. Its timer stops as the train enters."""
        timed = [signal for signal in signals if signal.section_timeout_s and origin <= floor(signal.at_m) < end]
        entries = [floor(signal.at_m) - origin for signal in timed[:_MOST_SECTIONS]]
        timers = [language.Timer(floor(s.section_timeout_s or 0), at) for s, at in zip(timed, entries, strict=False)]
        return tuple(map(language.Section, [*entries, end - origin], [None, *timers]))

    def _in_sight(self, areas: Iterable[_Area], origin: int) -> list[tuple[int, int, _Area]]:
        """Each area as far as this group describes it, from the nearest."""
        end = self._end_of_description(origin)
        found = [
            (max(floor(area.from_m) - origin, 0), min(ceil(area.to_m), end) - origin, area)
            for area in areas
            if area.to_m > origin and area.from_m < end
        ]
        return sorted(found, key=lambda entry: entry[0])

    def _restrictions(self, origin: int, time: float) -> Iterator[Packet]:
        for start, end, restriction in self._in_sight(self._track.restriction, origin):
            nid_tsr = self._track.restriction.index(restriction)
            if restriction.is_in_force(time):
                speed = down_to(5, restriction.speed_kmh) * KMH
                yield language.TemporarySpeedRestriction(self._q_dir, nid_tsr, start, end, speed)
            else:
                yield language.TsrRevocation(self._q_dir, nid_tsr)

    def _adhesion(self, origin: int) -> list[Packet]:
        """One packet for all that is slippery ahead, since a message may hold only one (8.4.1.4)."""
        areas = self._in_sight(self._track.slippery, origin)
        if not areas:
            return []
        start, end = areas[0][0], max(end for _, end, _ in areas)
        return [language.AdhesionFactor(self._q_dir, start, end, slippery=True)]

    def _conditions(self, origin: int, version: SystemVersion) -> list[Packet]:
        conditions = tuple(
            language.TrackCondition(start, end, condition)
            for start, end, inhibition in self._in_sight(self._track.inhibition, origin)
            for condition in _CONDITIONS[inhibition.brake][: 1 if version.x == 1 else None]  # there, one says both
        )
        return [language.TrackConditions(self._q_dir, conditions)] if conditions else []

    def _reversing(self, origin: int) -> list[Packet]:
        """The nearest area, rounded inwards."""
        for start, _, area in self._in_sight(self._track.reversing, origin):
            end = floor(area.to_m) - origin
            if max(start, ceil(area.from_m) - origin) < end <= HORIZON_M:
                return [
                    language.ReversingArea(self._q_dir, max(start, ceil(area.from_m) - origin), end),
                    language.ReversingSupervision(
                        self._q_dir, floor(area.distance_m), down_to(5, area.speed_kmh) * KMH
                    ),
                ]
        return []
