"""The balise port: reports each passage once, and those that the wire lost as unreadable.

A lost one gets a window of time that reaches from the last message, less its backlog or age, to the one that shows it.
"""

from math import inf
from typing import Final

from drivers.balise.wire import COUNT_WRAP, HEARTBEAT, LOOP, STREAM, decode_heartbeat, decode_loop, decode_passage
from drivers.frames import Arrival, Listener
from drivers.kinds import DriverKind
from drivers.transport.can_link import CanLink
from drivers.transport.link import Link
from drivers.transport.serial_link import SerialLink
from evc.ports import BalisePassage, BaliseReport, LoopReception


class BaliseDriver(Listener):
    """A `BalisePort` for a reader that speaks docs/wire-formats.md."""

    def __init__(self, link: Link) -> None:
        super().__init__(link, STREAM)
        self._quiet: BaliseReport | None = None
        self._restarts: int | None = None
        self._count = 0
        self._counted_s = -inf  # any passage that is not in the count was later than this

    def read(self, now: float) -> BaliseReport | None:
        arrivals = self._receiver.receive(now)
        if not arrivals:
            return self._quiet
        passages: list[BalisePassage] = []
        loop_messages: list[LoopReception] = []
        for arrival in arrivals:
            if arrival.message is not LOOP:  # which does not show that balises can be read
                passages += self._take(arrival)
                self._quiet = BaliseReport(arrival.earliest_s)
            elif reception := decode_loop(arrival.earliest_s, arrival.payload):
                loop_messages.append(reception)
            else:
                self._receiver.inbox.complain("a loop message had neither 104 nor 27 bytes")
        if self._quiet and (passages or loop_messages):
            return BaliseReport(self._quiet.time_s, tuple(passages), tuple(loop_messages))
        return self._quiet

    def _take(self, arrival: Arrival) -> list[BalisePassage]:
        message, payload, restarts, earliest_s, latest_s = arrival
        if message is HEARTBEAT:
            count, backlog_s = decode_heartbeat(payload)
            passages = self._missed(restarts, count, latest_s)
            counted_s = earliest_s - backlog_s
        else:
            count, age_s, error_s, telegram = decode_passage(message, payload)
            counted_s, crossed_by_s = earliest_s - age_s - error_s, latest_s - age_s + error_s
            passages = self._missed(restarts, count - 1, crossed_by_s)
            passages.append(_between(counted_s, crossed_by_s, telegram))
        self._restarts, self._count, self._counted_s = restarts, count, max(self._counted_s, counted_s)
        return passages

    def _missed(self, restarts: int, count: int, latest_s: float) -> list[BalisePassage]:
        """The passages, up to the `count`th, that did not arrive."""
        if self._restarts is None:
            return []
        if restarts != self._restarts:
            # The reader was blind while it restarted, and may have passed a balise without counting it.
            missed = max(1, count % COUNT_WRAP)
        elif missed := (count - self._count) % COUNT_WRAP:
            self._receiver.inbox.complain("a passage was lost on the wire")
        else:
            return []
        return [_between(self._counted_s, latest_s, b"")] * missed


def _between(earliest_s: float, latest_s: float, telegram: bytes) -> BalisePassage:
    return BalisePassage((earliest_s + latest_s) / 2, abs(latest_s - earliest_s) / 2, telegram)


ON_CAN: Final = DriverKind(CanLink, lambda link, _: BaliseDriver(link))
ON_SERIAL: Final = DriverKind(SerialLink, lambda link, _: BaliseDriver(link))
