"""The packets of one connection that are in the air, in one direction."""

from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Final

from drivers.radio.ale import Packet
from hil.devices.radio.bearer import Bearer, Direction

_ROUNDING_S: Final = 1e-9


@dataclass(frozen=True, slots=True, order=True)
class _Flight:
    lands_s: float
    number: int
    packet: Packet | None = field(compare=False)
    is_message: bool = field(compare=False)


class Lane:
    """Messages may pass each other, but never a packet of set-up or release. None stands for hanging up."""

    def __init__(self, bearer: Bearer, direction: Direction) -> None:
        self._bearer, self._direction = bearer, direction
        self.flights: list[_Flight] = []
        self._numbers = count()
        self._last_s = self._last_signal_s = -inf

    def put(self, now: float, packet: Packet | None, message_bytes: int = 0) -> None:
        if packet is None or not message_bytes:
            self._last_signal_s = max(self._last_s, now + self._bearer.signalling_s(now, self._direction))
            self._launch(self._last_signal_s, packet, is_message=False)
        elif not self._bearer.conditions.silent:
            for crossing in self._bearer.crossings(now, self._direction, message_bytes):
                copy = packet if crossing.flaw is None else _flipped(packet, crossing.flaw)
                self._launch(max(self._last_signal_s, now + crossing.takes_s), copy, is_message=True)

    def landed(self, now: float) -> list[Packet | None]:
        if self.flights and self._bearer.conditions.silent:
            self.flights = sorted(flight for flight in self.flights if not flight.is_message)
            return []
        packets = []
        while self.flights and self.flights[0].lands_s <= now + _ROUNDING_S:
            packets.append(heappop(self.flights).packet)
        return packets

    def _launch(self, lands_s: float, packet: Packet | None, *, is_message: bool) -> None:
        self._last_s = max(self._last_s, lands_s)
        heappush(self.flights, _Flight(lands_s, next(self._numbers), packet, is_message))


def _flipped(packet: Packet, flaw: float) -> Packet:
    size = len(packet.pdu)
    return replace(packet, pdu=(int.from_bytes(packet.pdu) ^ 1 << int(flaw * 8 * size)).to_bytes(size))
