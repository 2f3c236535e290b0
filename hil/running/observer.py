"""Watches the truth of a run, and judges it."""

from collections.abc import Iterator
from math import inf
from typing import Final

from evc.display import Display
from evc.levels import LevelChoice
from evc.modes.mode import IS, NL, NP, PS, SB, SH, SL, SN, SR, UN, Mode
from evc.units import KMH
from hil.running.punctuality import checks_of_stops
from hil.running.result import Check, Result, RunEvent, Sample, State, StopReport
from hil.scenario.scenario import Scenario
from hil.scenario.track import Signal
from hil.trackside.interlocking import Interlocking
from hil.train.train import Train

_MOST_SAMPLES: Final = 8000
_WITHOUT_AUTHORITY: Final = frozenset({SR, SH, UN, SN, NL, SL, PS, IS})


class Observer:
    def __init__(self, scenario: Scenario, train: Train, interlocking: Interlocking) -> None:
        self.time = 0.0
        self.events: list[RunEvent] = []
        self._scenario = scenario
        self._train = train
        self._interlocking = interlocking
        self._signals = [signal for signal in scenario.track.signals() if signal.at_m >= train.position]
        self._farthest = train.position
        self._nearest = inf  # since the train has faced down the line
        self._modes: list[Mode] = [SB]
        self._fastest = abs(train.velocity)
        self._svl_margin = inf
        self._samples: list[Sample] = []
        self._sample_period = 0.2
        self._next_sample = 0.0

    def note(self, kind: str, detail: str) -> None:
        self.events.append(RunEvent(self.time, self._train.front, str(kind), detail))

    def stop_sampling(self) -> None:
        self._next_sample = inf

    def note_mode(self, mode: Mode) -> None:
        if mode is not self._modes[-1] and (mode is not NP or len(self._modes) > 1):
            self._modes.append(mode)

    def watch(self, time: float, display: Display) -> None:
        self.time = time
        position, speed = self._train.position, abs(self._train.velocity)
        if speed > self._fastest:
            self._fastest = speed
        if position > self._farthest:
            self._farthest = position
            if position > self._signals[0].at_m:
                self._watch_signal(position, display)
        elif self._train.facing < 0:
            self._watch_start_of_line(self._train.front)
        if time >= self._next_sample:
            self._sample(display)

    def result(self, seed: int, ended: str, display: Display, stops: tuple[StopReport, ...] = ()) -> Result:
        self._sample(display)
        train = self._train
        final = State(train.front, abs(train.velocity) / KMH, display.mode.value, display.level.value)
        stop = next(signal for signal in self._signals if self._guards(signal))
        margin = min(self._svl_margin, stop.svl_m - self._farthest, self._nearest)
        return Result(
            name=self._scenario.name,
            seed=seed,
            ended=ended,
            simulated_s=self.time,
            max_speed_kmh=self._fastest / KMH,
            svl_margin_m=margin,
            final=final,
            events=tuple(self.events),
            checks=(
                *self._checks(final, LevelChoice(display.level, display.indications.nid_ntc), margin),
                *checks_of_stops(self._scenario.expect, stops),
            ),
            samples=tuple(self._samples),
            stops=stops,
        )

    def _guards(self, signal: Signal) -> bool:
        """One that has returned to stop may have done so too close in front of the train."""
        return self._interlocking.guards(signal, self.time)

    def _watch_start_of_line(self, front: float) -> None:
        if front < 0 <= self._nearest:
            self.note("overrun", "the train passed the start of the line")
        self._nearest = min(self._nearest, front)

    def _watch_signal(self, position: float, display: Display) -> None:
        """A signal at stop guards its SvL, unless the driver passes it on his own responsibility."""
        signal, is_last = self._signals[0], len(self._signals) == 1
        on_his_own = display.mode in _WITHOUT_AUTHORITY and not (display.mode is SN and display.indications.national)
        if not is_last and (on_his_own or not self._guards(signal)):
            del self._signals[0]
            return
        margin = signal.svl_m - position
        if margin < 0 <= self._svl_margin:
            self.note("overrun", f"the train passed the supervised location at {signal.svl_m:.10g} m")
        self._svl_margin = min(self._svl_margin, margin)

    def _sample(self, display: Display) -> None:
        """A long run is sampled more thinly, so that its memory stays bounded."""
        limits = tuple(speed / KMH for speed in display.supervision.speeds) if display.supervision else ()
        speed = abs(self._train.velocity) / KMH
        self._samples.append(Sample(self.time, self._train.front, speed, limits, display.mode, display.level))
        if len(self._samples) > _MOST_SAMPLES:
            del self._samples[1::2]
            self._sample_period *= 2
        self._next_sample = self.time + self._sample_period - 1e-6

    def _checks(self, final: State, level: LevelChoice, svl_margin: float) -> Iterator[Check]:
        expect, farthest = self._scenario.expect, self._farthest
        stands, sees_onboard = final.speed_kmh == 0, final.mode != NP
        speed = f"{final.speed_kmh:.1f}" if final.speed_kmh >= 0.1 else "less than 0.1"
        end = f"it stopped at {final.position_m:.1f} m" if stands else f"it still runs at {speed} km/h"
        reach = f"it got as far as {farthest:.1f} m"
        if (limit := expect.stops_before_m) is not None:
            found = reach if stands and farthest > final.position_m + 0.1 else end
            yield Check("stops_before_m", stands and farthest < limit, f"stops before {limit:.10g} m: {found}")
        if (limit := expect.stops_after_m) is not None:
            yield Check("stops_after_m", stands and final.position_m > limit, f"stops after {limit:.10g} m: {end}")
        if (limit := expect.ends_before_m) is not None:
            yield Check("ends_before_m", stands and final.position_m < limit, f"ends before {limit:.10g} m: {end}")
        if (limit := expect.reaches_m) is not None:
            yield Check("reaches_m", farthest >= limit, f"reaches {limit:.10g} m: {reach}")
        if (limit := expect.max_speed_kmh) is not None:
            fastest = self._fastest / KMH
            yield Check("max_speed_kmh", fastest <= limit, f"stays under {limit:g} km/h: at most {fastest:.1f} km/h")
        if expect.mode is not None and sees_onboard:
            yield Check("mode", final.mode == expect.mode, f"ends in {expect.mode}: it ended in {final.mode}")
        if expect.modes is not None and sees_onboard:
            wanted, found = (", ".join(modes) or "no other" for modes in (expect.modes, self._modes[1:]))
            yield Check("modes", wanted == found, f"goes from Stand By through {wanted}: it went through {found}")
        if expect.level is not None and sees_onboard:
            yield Check("level", level == expect.level, f"ends in {expect.level}: it ended in {level}")
        for kind in ("warning", "service_brake", "emergency_brake"):
            if (expected := getattr(expect, kind)) is not None and (sees_onboard or kind != "warning"):
                count = sum(event.kind == kind for event in self.events)
                what = f"{'at least one' if expected else 'no'} {kind.replace('_', ' ')}"
                yield Check(kind, expected == (count > 0), f"{what}: it had {count}")
        if (limit := expect.emergency_brake_within_s) is not None:
            yield self._reaction_to_fault(limit)
        if expect.stays_before_svl:
            found = f"{svl_margin:.1f} m to spare" if svl_margin >= 0 else f"passed by {-svl_margin:.1f} m"
            yield Check("stays_before_svl", svl_margin >= 0, f"stays before the supervised location: {found}")

    def _reaction_to_fault(self, limit: float) -> Check:
        fault = next((event.time_s for event in self.events if event.kind == "fault"), inf)
        brakes = (event.time_s for event in self.events if event.kind == "emergency_brake" and event.time_s >= fault)
        brake = next(brakes, None)
        found = (
            "no fault began" if fault == inf else "it never came" if brake is None else f"after {brake - fault:.2f} s"
        )
        passed = brake is not None and brake - fault <= limit
        return Check("emergency_brake_within_s", passed, f"emergency brake within {limit:g} s of the fault: {found}")
