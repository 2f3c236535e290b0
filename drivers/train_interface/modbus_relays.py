"""The train interface on a Modbus RTU relay board."""

import time
from dataclasses import dataclass, replace
from math import inf
from typing import Final

from drivers.kinds import DriverKind, SettingError
from drivers.modbus.rtu import Answer, Function, Master, Request
from drivers.ranges import check_ranges
from drivers.train_interface.pins import CONTRADICTION, Pins
from drivers.transport.serial_line import SerialLine
from evc.ports import TrainCommand, TrainStatus
from evc.watchdog import TIMEOUT_S

_INPUT_GRACE_S: Final = 0.2  # at a slow cycle, other requests keep the inputs waiting this long
_CLOSING_TRIES: Final = 2
_CLOSING_STEP_S: Final = 0.005
_WARNING: Final = (
    "Modbus relays hold their state when the link dies. If the cable is pulled or this process is killed, a released"
    " brake stays released. For a brake that applies by itself, use canopen-io or add a watchdog relay."
)


@dataclass(frozen=True, slots=True, kw_only=True)
class RelaySettings(Pins):
    unit: int = 1
    answer_timeout_s: float = 0.07
    """Beyond the time that a request and its answer spend on the line."""

    def __post_init__(self) -> None:
        Pins.__post_init__(self)
        if not 1 <= self.unit <= 255:
            raise SettingError("unit", f"is {self.unit}; give the board's address, 1 to 255.")
        check_ranges(self, answer_timeout_s=(0.01, 0.25))


class ModbusRelays:
    """A `TrainPort`. At first, and after a silence, it switches all off and reads that back before it obeys."""

    def __init__(self, line: SerialLine, settings: RelaySettings) -> None:
        self._line, self._settings = line, settings
        self._inbox = line.listen(self, "train interface")
        line.expect_traffic()
        self._master = Master(line, self._inbox, settings.unit, settings.answer_timeout_s)
        self._read_back = Request(Function.READ_COILS, max(settings.outputs.values()))
        self._read_inputs = Request(Function.READ_INPUTS, max(settings.inputs.values(), default=0))
        self._next_read = self._read_back
        self._wanted = self._high = 0
        self._written: int | None = None  # None while the relays may be in any state
        self._verified = self._disobeying = self._just_wrote = self._commanded = self._closed = False
        self._answered_s = self._commanded_s = -inf
        self._inputs_s = -inf if settings.inputs else inf
        self._now = 0.0
        self._newest: TrainStatus | None = None

    def read(self, now: float) -> TrainStatus | None:
        self._listen(now)
        # The line is left to the `write` that follows, so that a brake command does not find it just taken.
        if not self._commanded:
            self._speak(now)
        self._commanded = False
        return self._newest

    def write(self, now: float, command: TrainCommand) -> None:
        self._wanted, self._commanded_s, self._commanded = self._settings.energised(command), now, True
        self._speak(now)

    def complaints(self) -> tuple[str, ...]:
        return self._inbox.take_complaints()

    def close(self) -> None:
        """The board will not brake by itself, so this waits for the line, and for word that all is off."""
        if self._closed:
            return
        self._closed = True
        for _ in range(_CLOSING_TRIES):
            self._wait_for_line()
            if self._written == 0:
                break
            self._switch(self._now, 0)
        self._wait_for_line()
        if self._written != 0:
            self._complain("did not confirm that its relays are off. The brake may still be released")
        self._line.leave(self)

    def _wait_for_line(self) -> None:
        """Bounded by the master's timeout."""
        while not self._master.is_free(self._now):
            time.sleep(_CLOSING_STEP_S)
            self._listen(self._now + _CLOSING_STEP_S)

    def _listen(self, now: float) -> None:
        self._now = now
        if answer := self._master.poll(now):
            self._take(answer)
        if self._verified and now - self._answered_s > TIMEOUT_S:
            self._verified, self._written, self._next_read = False, None, self._read_back

    def _speak(self, now: float) -> None:
        self._now = now
        if not self._master.is_free(now):
            return
        wanted = self._wanted if self._verified and now - self._commanded_s <= TIMEOUT_S else 0
        # A brake command jumps the queue. A release takes its turn, so that it cannot starve the reads.
        if self._written is None or self._written & ~wanted or (wanted != self._written and not self._just_wrote):
            self._switch(now, wanted)
        else:
            self._just_wrote = False
            self._master.ask(now, self._next_read)

    def _switch(self, now: float, energised: int) -> None:
        self._written, self._just_wrote = None, True
        self._master.ask(now, Request(Function.WRITE_COILS, self._read_back.count, energised))

    def _take(self, answer: Answer) -> None:
        request = answer.request
        if answer.exception is not None:
            self._complain(
                f"refuses function {request.function} for pins 1 to {request.count} (exception {answer.exception})."
                " Check that the board has them"
            )
            if request.function is Function.WRITE_COILS and self._newest:
                self._newest = replace(self._newest, command_timeout=True)
            return
        self._answered_s = answer.asked_s
        if request.function is Function.WRITE_COILS:
            self._written = request.bits
        elif request.function is Function.READ_INPUTS:
            self._high, self._inputs_s, self._next_read = answer.bits, answer.asked_s, self._read_back
        else:
            self._compare(answer.bits)
            self._next_read = self._read_inputs if self._read_inputs.count else self._read_back
        if self._verified and self._inputs_s > -inf:
            time_s = min(self._answered_s, self._inputs_s + _INPUT_GRACE_S)
            if status := self._settings.status(time_s, self._high, command_timeout=self._disobeying):
                self._newest = status
            else:
                self._inbox.complain(CONTRADICTION)

    def _compare(self, energised: int) -> None:
        if self._written is None:
            return
        complaint = self._settings.disobeying(energised ^ self._written)
        self._disobeying = bool(complaint)
        if complaint:
            self._complain(complaint)
            self._written = None
        else:
            self._verified = True

    def _complain(self, text: str) -> None:
        self._inbox.complain(f"unit {self._settings.unit} {text}")


KIND: Final = DriverKind(SerialLine, ModbusRelays, RelaySettings, baud=9600, must_send=True, warning=_WARNING)
