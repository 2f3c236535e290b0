"""Wires a scenario's world to an on-board, and runs the two. What only some runs need loads only for them."""

import os
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any, Final

from evc.loop import Timing
from hil.bench.bench import VIRTUAL_BENCHES, Bench
from hil.bench.file import load_bench
from hil.bench.plugs import Plugs
from hil.bench.tags import with_tags_of
from hil.bench.wiring import play, wire_up
from hil.devices.ends import Ends
from hil.devices.wire_ends import BaliseReaderEnd
from hil.errors import InputError
from hil.national.line import balise_data
from hil.outputs import Destination
from hil.running.direct import direct_wiring
from hil.running.faults import obstacle
from hil.running.lockstep import Progress, run_in_lockstep
from hil.running.result import Result
from hil.running.world import DevicesWorld, World
from hil.scenario.scenario import Scenario, load_scenario
from hil.scenario.section import blamed_on, suggestion
from hil.trackside.balises import Trackside

if TYPE_CHECKING:
    from hil.recording.recorder import Recorder
    from hil.traffic.watched import Watched

Source = str | os.PathLike[str] | Mapping[str, Any]
_WIRINGS: Final = (*VIRTUAL_BENCHES, "direct")


def run(
    scenario: Scenario | Source = "demo",
    *,
    bench: Source | None = None,
    seed: int | None = None,
    realtime: bool = False,
    wiring: str | None = None,
    record: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Result:
    """Runs a file, a bundled example by name, or a mapping shaped like the file. A real wire implies `realtime`."""
    loaded = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    destination = None if record is None else Destination(Path(record), overwrite)
    planned = Run(loaded, choose_bench(bench, wiring), seed, record=destination)
    return planned.with_onboard(realtime=realtime, direct=wiring == "direct")


def choose_bench(file: Source | None, wiring: str | None) -> Bench:
    if file is not None and wiring is not None:
        raise InputError("A bench file chooses the wiring. Give one or the other.")
    if wiring is not None and wiring not in _WIRINGS:
        raise InputError(f"The wiring is {wiring!r}. {suggestion(wiring, _WIRINGS)}")
    return VIRTUAL_BENCHES.get(wiring or "", Bench()) if file is None else load_bench(file)


def _to_standard_error(notice: str) -> None:
    print(notice, file=sys.stderr)


@dataclass(frozen=True, slots=True)
class Run:
    scenario: Scenario
    bench: Bench
    seed: int | None = None
    progress: Progress | None = None
    notify: Callable[[str], None] = _to_standard_error
    record: Destination | None = None
    file: str | None = None
    """Of the scenario, for errors."""

    def with_onboard(self, *, realtime: bool = False, direct: bool = False) -> Result:
        if direct and realtime:
            raise InputError("The direct wiring has no wires to run by the wall clock. Choose another, or lockstep.")
        bench, trackside, started = *self._prepare(self.bench), time.monotonic()
        cycle_s, realtime, timing = self.scenario.run.cycle_s, realtime or bench.needs_wall_clock, None
        for device in bench.devices():
            if device.wire and device.kind.warning:
                self.notify(f"{device.driver}: {device.kind.warning}")
        with ExitStack() as stack:
            recorder = self._recorder(stack)
            watched = self._among_traffic(trackside, bench)
            random = Random(f"{watched.seed} wires") if watched else self._random()
            if direct:
                (ends, ports), plugs = direct_wiring(random, coded=bool(self.scenario.ntc)), Plugs(())
            else:
                ends, plugs = wire_up(bench, stack, random, between_processes=realtime)
            ends = self._at_our_cycle(ends)
            world = watched.world(bench, ends) if watched else World(self.scenario, self._seed, bench, trackside, ends)
            if recorder:
                recorder.begin(world, self._seed, tuple(plugs.wires().values()), realtime=realtime)
            if realtime:
                from hil.running.wall_clock import run_by_wall_clock

                with watched.in_a_thread() if watched else nullcontext():
                    timing = run_by_wall_clock(world, plugs, cycle_s, self.progress, self.notify, recorder)
            else:
                ports = ports if direct else plugs.open(stack, lambda: 0.0)
                run_in_lockstep(world, ports, cycle_s, self.progress, recorder)
            result = _finished(watched.finish(self.progress) if watched else world.result(), started, timing)
            if recorder:
                recorder.finish(result)
        return replace(result, recording_failure=recorder.failure) if recorder else result

    def devices_alone(self) -> Result:
        """Plays each device that the bench file puts on a real wire, for an on-board that runs elsewhere."""
        from hil.running.wall_clock import play_by_wall_clock

        given = self.bench
        if self.scenario.traffic:
            cure = "Use `evc run --bench`, or remove [traffic]."
            raise InputError(f"{self._source}: traffic needs this bench's own on-board. {cure}")
        if given.lasts_s < inf:
            raise InputError(f"{given.source}: a device cannot be played on a log. Give its bus an interface.")
        if not given.has_real_wire:
            raise InputError(f"{given.source}: no device has a bus or a port to be played on. Give one.")
        if given.odometry[0].wire is None:
            raise InputError(f"{given.source}: odometry has no bus or port, so the train could not move. Give one.")
        played = given.with_each(lambda device: replace(device, device_wire=device.device_wire or device.wire))
        bench, trackside = self._prepare(replace(played, channels=1, shadow=False))
        started = time.monotonic()
        with ExitStack() as stack:
            ends = play(bench, [device.device_wire for device in bench.devices()], stack, self._random())
            world = DevicesWorld(self.scenario, self._seed, bench, trackside, self._at_our_cycle(ends))
            self.notify("The devices are playing. The train starts when its brake is first released; Ctrl-C ends.")
            play_by_wall_clock(world, self.scenario.run.cycle_s, self.progress)
        return _finished(world.result(), started, None)

    @property
    def _seed(self) -> int:
        return self.scenario.run.seed if self.seed is None else self.seed

    @property
    def _source(self) -> str:
        return self.file or self.scenario.name or "scenario"

    def _random(self) -> Random:
        return Random(f"{self._seed} wires")

    def _recorder(self, stack: ExitStack) -> "Recorder | None":
        if not self.record:
            return None
        from hil.recording.recorder import Recorder

        return stack.enter_context(closing(Recorder(self.record, self.notify)))

    def _among_traffic(self, trackside: Trackside, bench: Bench) -> "Watched | None":
        if not self.scenario.traffic:
            return None
        from hil.traffic.watched import Watched

        return Watched(self.scenario, self._seed, trackside, bench)

    def _prepare(self, bench: Bench) -> tuple[Bench, Trackside]:
        bench = bench.with_receiver() if self.scenario.ntc else replace(bench, track_circuit=None)
        for number, fault in enumerate(self.scenario.fault, 1):
            if why := obstacle(fault, bench):
                raise InputError(f"{bench.source}: cannot make fault[{number}], {fault.kind}: {why}. Remove the fault.")
        if self.scenario.bearer and not bench.radio.is_played:
            why = "its RBC is somebody else's, so the bench is not between the two"
            raise InputError(f"{bench.source}: cannot model the scenario's bearer: {why}. Remove [bearer].")
        with blamed_on(self._source):
            trackside = Trackside(self.scenario.track, self.scenario.national.as_sent(), balise_data(self.scenario))
        return replace(bench, balise=with_tags_of(bench.balise, trackside, bench.source)), trackside

    def _at_our_cycle(self, ends: Ends) -> Ends:
        """The simulated reader learns of a balise only at the next tick, and must promise no better."""
        if isinstance(ends.balise_reader, BaliseReaderEnd):
            ends.balise_reader.backlog_s = max(ends.balise_reader.backlog_s, 2 * self.scenario.run.cycle_s)
        return ends


def _finished(result: Result, started: float, timing: Timing | None) -> Result:
    return replace(result, wall_s=time.monotonic() - started, timing=timing)
