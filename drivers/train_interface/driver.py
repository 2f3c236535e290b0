"""The train port."""

from typing import Final

from drivers.frames import Listener, Sender
from drivers.kinds import DriverKind
from drivers.train_interface.order_wire import ORDER, ORDERS_PER_COMMAND, encode_list
from drivers.train_interface.pins import CONTRADICTION
from drivers.train_interface.wire import COMMAND, COMMAND_STREAM, STATUS_STREAM, decode_status, encode_command
from drivers.transport.can_link import CanLink
from drivers.transport.link import Link
from drivers.transport.serial_link import SerialLink
from evc.ports import TrainCommand, TrainStatus


class TrainDriver(Listener):
    """A `TrainPort` for an interface that speaks docs/wire-formats.md."""

    def __init__(self, link: Link) -> None:
        super().__init__(link, STATUS_STREAM)
        self._link = link
        self._sender: Sender | None = None
        self._newest: TrainStatus | None = None
        self._lists = 0
        self._unsent: list[bytes] = []

    def read(self, now: float) -> TrainStatus | None:
        for arrival in self._receiver.receive(now):
            # A status has no error of time, so it is taken to be as old as it can be.
            status = decode_status(arrival.earliest_s, arrival.payload)
            if status is None:
                self._receiver.inbox.complain(CONTRADICTION)
            else:
                self._newest = status
        return self._newest

    def write(self, now: float, command: TrainCommand) -> None:
        if self._sender is None:
            # On a real clock this differs from one start to the next, and on a simulated one it repeats.
            self._sender = Sender(self._link, COMMAND_STREAM, run=round(now * 1e6))
        self._sender.send(now, COMMAND, encode_command(command))
        if command.track_orders:
            if not self._unsent:
                self._lists, self._unsent = self._lists + 1, encode_list(self._lists, command.track_orders)
            for payload in self._unsent[:ORDERS_PER_COMMAND]:
                self._sender.send(now, ORDER, payload)
            del self._unsent[:ORDERS_PER_COMMAND]
        elif self._unsent:
            self._unsent = []


ON_CAN: Final = DriverKind(CanLink, lambda link, _: TrainDriver(link))
ON_SERIAL: Final = DriverKind(SerialLink, lambda link, _: TrainDriver(link))
