"""A run on simulated time: the world moves on while the on-board's loop waits."""

from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

from evc.loop import Loop
from evc.watchdog import START_UP_S
from hil.bench.plugs import DevicePorts
from hil.running.computer import BenchComputer
from hil.running.world import World

if TYPE_CHECKING:
    from hil.recording.recorder import Recorder

Progress = Callable[[World], None]
_PROGRESS_PERIOD_S = 1.0


class SimulatedClock:
    def __init__(
        self, world: World, computer: BenchComputer, progress: Progress | None, recorder: "Recorder | None" = None
    ) -> None:
        self._recorder = recorder
        self._world = world
        self._computer = computer
        self._progress = progress
        self._corrupt = world.faults.corrupt_channels
        self._now = self._next_progress = 0.0
        world.advance(0.0)

    def now(self) -> float:
        return self._now

    def wait_until(self, deadline: float) -> float:
        if self._recorder:
            self._recorder.watch(self._now)
        self._now, world = deadline, self._world
        world.advance(deadline)
        if not world.has_started and deadline > 2 * START_UP_S:  # the scenario's time limit counts from the start
            world.lose_onboard("never left No Power")
        if world.faults.corrupt_channels is not self._corrupt:
            self._corrupt = world.faults.corrupt_channels
            self._computer.corrupt(self._corrupt)
        if self._progress and deadline >= self._next_progress:
            self._next_progress = deadline + _PROGRESS_PERIOD_S
            self._progress(world)
        return deadline


def run_in_lockstep(
    world: World, ports: DevicePorts, cycle_s: float, progress: Progress | None, recorder: "Recorder | None" = None
) -> None:
    computer = (recorder.computer if recorder else world.computer())()
    driver = recorder.tape(world, computer, ports.links) if recorder else world
    clock = SimulatedClock(world, computer, progress, recorder)
    with closing(driver):
        Loop(computer, ports.beside(driver), clock, cycle_s).run(lambda: not world.ended)
