"""The `RadioOutlet` of every wiring. It takes one train's calls, with the bearer in between."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Final

from drivers.radio.ale import Packet
from drivers.radio.connection import (
    T_ESTAB_S,
    Connected,
    Connection,
    Reason,
    Received,
    Refused,
    Released,
    why_unsendable,
)
from drivers.radio.driver import PACKETS_A_CYCLE
from drivers.radio.identity import may_answer
from drivers.radio.safety import Answerer
from drivers.transport.conduit import LOST, Conduit
from drivers.transport.link import Inbox
from evc.ports import Peer, Primitive, RadioPrimitive
from hil.devices.radio.bearer import Bearer, BearerConditions, Direction
from hil.devices.radio.lane import Lane

_MOST_CALLS: Final = 16
_MOST_IN_THE_AIR: Final = 1024  # of one call; a train that sends more has to wait


@dataclass(slots=True, eq=False)
class _Call:
    channel: Conduit[Packet]
    connection: Connection
    up: Lane
    down: Lane
    deadline_s: float
    peer: Peer | None = None
    """While it is connected."""
    train_gone: bool = False
    released: bool = False


class Outlet:
    def __init__(
        self, accept: Callable[[], Conduit[Packet] | None], responder: Callable[[Answerer], Connection], bearer: Bearer
    ) -> None:
        self.answering: frozenset[Peer] = frozenset()
        self._accept, self._responder, self.bearer = accept, responder, bearer
        self._calls: list[_Call] = []
        self._news: list[RadioPrimitive] = []
        self._inbox = Inbox("trackside radio")

    @property
    def conditions(self) -> BearerConditions:
        return self.bearer.conditions

    @conditions.setter
    def conditions(self, conditions: BearerConditions) -> None:
        self.bearer.conditions = conditions

    def receive(self, now: float) -> tuple[RadioPrimitive, ...]:
        if (channel := self._accept()) is not None:
            self._admit(now, channel)
        if not (self._calls or self._news):
            return ()
        for call in tuple(self._calls):
            if self.bearer.conditions.unreachable:
                self._tell_of_end(call, LOST)
                self._remove(call)
            else:
                self._listen(now, call)
                if call.peer is None or call.up.flights or call.down.flights:
                    self._hear(now, call)
                    self._speak(now, call)
        news, self._news = tuple(self._news), []
        return news

    def send(self, now: float, primitives: tuple[RadioPrimitive, ...]) -> None:
        for primitive in primitives:
            call = self._call_to(primitive.peer)
            if primitive.kind is Primitive.CONNECT:
                raise ValueError("Only the train sets a connection up. Send DATA or DISCONNECT.")
            if primitive.kind is Primitive.DISCONNECT:
                if call:
                    self._release(now, call, Reason.NORMAL_RELEASE)
            elif why := why_unsendable(primitive.message, connected=call is not None):
                self._inbox.complain(f"a message of {primitive.peer} was not sent: {why}")
            elif call:
                call.connection.send(primitive.message)
            if call and not self.conditions.unreachable:
                self._speak(now, call)

    def complaints(self) -> tuple[str, ...]:
        return self._inbox.take_complaints()

    def close(self) -> None:
        for call in tuple(self._calls):
            self._remove(call)

    def _admit(self, now: float, channel: Conduit[Packet]) -> None:
        if len(self._calls) >= _MOST_CALLS:  # callers who prove nothing must not keep the train out
            oldest = min(self._calls, key=lambda call: call.peer is not None)
            self._tell_of_end(oldest, LOST)
            self._remove(oldest)
        up, down = (Lane(self.bearer, direction) for direction in (Direction.TO_TRACK, Direction.TO_TRAIN))
        self._calls.append(_Call(channel, self._responder(self._answerer), up, down, now + T_ESTAB_S))

    def _answerer(self, called: Peer) -> Peer | None:
        able = filter(partial(may_answer, called=called), self.answering)
        return min(able, key=lambda peer: (peer.nid_c, peer.nid), default=None)

    def _call_to(self, peer: Peer) -> _Call | None:
        return next((call for call in self._calls if call.peer == peer), None)

    def _listen(self, now: float, call: _Call) -> None:
        """Puts what the train has sent into the air."""
        if call.train_gone or len(call.up.flights) >= _MOST_IN_THE_AIR:
            return
        for _ in range(PACKETS_A_CYCLE):
            if (packet := call.channel.receive()) is None:
                break
            call.up.put(now, packet, call.connection.message_bytes(packet))
        if call.channel.ended:
            call.train_gone = True
            call.up.put(now, None)

    def _hear(self, now: float, call: _Call) -> None:
        if call.peer is None and now >= call.deadline_s:
            self._release(now, call, Reason.TIMEOUT)
        for packet in call.up.landed(now):
            if call.released:
                return
            match Released(call.channel.ended) if packet is None else call.connection.receive(packet):
                case Connected(peer):
                    if earlier := self._call_to(peer):
                        self._tell_of_end(earlier, "the train has called again")
                        self._release(now, earlier, Reason.NORMAL_RELEASE)
                    call.peer = peer
                    self._news.append(RadioPrimitive(Primitive.CONNECT, peer))
                case Received(message) if call.peer:
                    self._news.append(RadioPrimitive(Primitive.DATA, call.peer, message))
                case Refused():
                    self._inbox.complain(f"a message to {call.peer} failed its MAC")
                case Released(why):
                    if call.peer is None:
                        self._inbox.complain(f"a call came to nothing: {why}")
                    self._tell_of_end(call, why)
                    self._release(now, call, Reason.NORMAL_RELEASE)

    def _speak(self, now: float, call: _Call) -> None:
        self._put_down(now, call)
        for packet in call.down.landed(now):
            if packet is None:
                self._remove(call)
            else:
                call.channel.send(packet)

    def _put_down(self, now: float, call: _Call) -> None:
        for packet in call.connection.take_packets():
            call.down.put(now, packet, call.connection.message_bytes(packet))

    def _release(self, now: float, call: _Call, reason: Reason) -> None:
        """The call is removed when its last words have reached the train."""
        if not call.released:
            call.peer, call.released = None, True
            call.connection.release(reason)
            self._put_down(now, call)
            call.down.put(now, None)

    def _tell_of_end(self, call: _Call, why: str) -> None:
        if call.peer:
            self._news.append(RadioPrimitive(Primitive.DISCONNECT, call.peer, reason=why))

    def _remove(self, call: _Call) -> None:
        call.channel.close()
        self._calls.remove(call)
