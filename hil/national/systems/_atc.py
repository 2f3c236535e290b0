"""What both kinds of ATC have on the ground: the line database, the transponders and the logic controller."""

from bisect import bisect_right
from math import ceil, floor, inf
from typing import TYPE_CHECKING, Final

from evc.levels import Level, LevelChoice
from evc.national.atc.database import Database
from evc.national.atc.telegrams import MOST_LIMITS, TRANSPONDER_BITS, Limit, Telegram, encode
from evc.ports import TrackCode
from hil.national.kinds import SystemKeys
from hil.national.site import Site
from hil.rounding import down_to
from hil.scenario.track import HORIZON_M, Signal

if TYPE_CHECKING:
    from hil.scenario.scenario import Scenario
    from hil.trackside.layout import Group

_CARRIER_HZ: Final = 600.0


class AtcKeys(SystemKeys):
    def database(self, scenario: "Scenario") -> bytes:
        track, signals = scenario.track, scenario.track.signals()
        own = (area for area in track.level_areas()[1:] if any(c.nid_ntc == self.nid_ntc for c in area.levels))
        return Database(
            [signal.at_m for signal in signals],
            [signal.svl_m for signal in signals],
            [(start, down_to(5, kmh)) for start, kmh in track.speed_limits_kmh],
            [(start, slope) for start, slope in track.gradients_permille],
            [area.start for area in own],
        ).encode()

    def balise_data(self, scenario: "Scenario", group: "Group") -> tuple[int, int]:
        return TRANSPONDER_BITS, group.location % 2**TRANSPONDER_BITS


class LogicController:
    """Makes one train's telegram of what the interlocking and the train detection say (Matsuki 3)."""

    def __init__(self, keys: AtcKeys, site: Site) -> None:
        self._site, self._signals = site, site.scenario.track.signals()
        self._level = LevelChoice(Level.NTC, keys.nid_ntc)
        self._overrun: dict[int, Signal] = {}  # by its index, each that the train has passed and is still at stop
        self._restrictions = sorted(site.scenario.track.restriction, key=lambda area: area.from_m)

    @property
    def block(self) -> int:
        return min(self._site.block, len(self._site.signals) - 1)

    def span(self) -> tuple[float, float]:
        """Of the block in which the train's front is detected."""
        signals, block = self._site.signals, self.block
        return signals[block - 1] if block else 0.0, signals[block]

    def watch(self, time: float) -> None:
        """At every tick. A signal that was overrun ends the authority until it clears, however far the train slides."""
        site = self._site
        if site.passed_at_stop:
            self._overrun[site.block - 1] = self._signals[site.block - 1]
        if self._overrun:
            is_ours = site.passed_at_stop or self._level in site.trackside.layout.area_at(site.train.front).levels
            self._overrun = {n: s for n, s in self._overrun.items() if is_ours and self._is_at_stop(s, time)}

    def telegram(self, time: float) -> Telegram:
        return Telegram(self.block, self._stopping_block(), self._limits(time))

    def code(self, time: float) -> TrackCode:
        return TrackCode(_CARRIER_HZ, 0.0, encode(self.telegram(time)))

    def _is_at_stop(self, signal: Signal, time: float) -> bool:
        interlocking = self._site.trackside.interlocking  # in traffic, only `guards` knows of one behind the train
        return interlocking.guards(signal, time) or interlocking.is_at_stop(signal, time)

    def _stopping_block(self) -> int:
        """The last that ends within the authority. It may be behind the train."""
        site = self._site
        stop = min(site.stop_m, site.signals[min(self._overrun)]) if self._overrun else site.stop_m
        if stop == inf:
            return max(bisect_right(site.signals, self.span()[0] + HORIZON_M) - 1, self.block)
        return bisect_right(site.signals, stop) - 1

    def _limits(self, time: float) -> tuple[Limit, ...]:
        """The nearest that the train has not cleared. The last stands for all the others, at their lowest speed."""
        train = self._site.train
        ahead = [
            Limit(floor(area.from_m), ceil(area.to_m), int(down_to(5, area.speed_kmh)))
            for area in self._restrictions
            if area.to_m >= train.front - train.data.length and area.is_in_force(time)
        ]
        if rest := ahead[MOST_LIMITS - 1 :]:
            merged = Limit(rest[0].from_m, max(r.to_m for r in rest), min(r.speed_kmh for r in rest))
            ahead[MOST_LIMITS - 1 :] = [merged]
        return tuple(ahead)
