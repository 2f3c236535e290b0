"""Which sessions the on-board holds, with whom, and at whose order (3.5.3.4, 3.5.5.1, 3.18.4.3)."""

from dataclasses import replace
from math import inf
from typing import Final

from evc import language
from evc.display import RadioStatus
from evc.function import Function, Receivers
from evc.message import Message, Source
from evc.modes.mode import NP, PS, SH, SL, SM, Mode
from evc.modes.transitions import Condition
from evc.ports import Peer
from evc.radio.session import Phase, Role, Session, Topic
from evc.radio.transmitter import Transmitter
from evc.state import State

_CONNECTION_STATUS_S: Final = 45.0  # A.3.1
_OPEN: Final = (Phase.SETTING_UP, Phase.ESTABLISHED)


def peer_of(rbc: language.RbcId, nid_radio: str | None) -> Peer:
    return Peer(rbc.nid_c, rbc.nid_rbc, nid_radio=nid_radio)


class Sessions(Function):
    def __init__(self, state: State, transmitter: Transmitter) -> None:
        super().__init__(state)
        self.all: list[Session] = []
        self.contact: Peer | None = None
        self.contact_valid = False
        self.accepting: Peer | None = None  # while an RBC transition order is stored
        self._transmitter = transmitter

    @property
    def established(self) -> list[Session]:
        """With RBCs."""
        return [s for s in self.all if s.phase is Phase.ESTABLISHED and s.role is not Role.INFILL]

    @property
    def supervising(self) -> Session | None:
        """If its session is established."""
        for session in self.all:
            if session.role is Role.SUPERVISING and session.phase is Phase.ESTABLISHED:
                return session
        return None

    @property
    def is_calling(self) -> bool:
        return any(session.phase is Phase.SETTING_UP for session in self.all)

    def await_release(self) -> bool:
        return any(session.awaits(Topic.RELEASE) for session in self.all)

    def open_with(self, peer: Peer) -> Session | None:
        return next((s for s in self.all if peer in (s.peer, s.called) and s.phase in _OPEN), None)

    def using(self, peer: Peer) -> Session | None:
        """The one whose connection that is. A later session with the same peer waits for it (3.5.3.4.2)."""
        return next((session for session in self.all if session.called == peer), None)

    def has_acknowledged_length(self, peer: Peer) -> bool:
        """Table 2c [2] and [3]."""
        state, session = self._state, self.using(peer)
        if session is None or session.awaits(Topic.TRAIN_DATA, Topic.CONSIST):
            return False
        return session.data_acknowledged is not None if state.train_data_valid else state.consist is not None

    def call(self, peer: Peer, role: Role = Role.SUPERVISING, attempts: float = inf) -> None:
        """3.5.3.4.1 and 3.5.3.5.2."""
        if not self._state.train.has_radio:
            return
        session = self.open_with(peer)
        if session is None:
            session = Session(self._state, self._transmitter, peer, role, attempts)
            self.all.append(session)
        session.role = role
        if role is Role.SUPERVISING:
            for other in self.all:
                if other is not session and other.role is not Role.INFILL:
                    other.terminate()

    def call_contact(self, attempts: float = inf) -> None:
        if self.contact is not None and self.contact_valid and self.open_with(self.contact) is None:
            self.call(self.contact, attempts=attempts)

    def terminate_all(self) -> None:
        for session in self.all:
            session.terminate()

    def abandon_calls(self) -> None:
        for session in self.all:
            if session.phase is Phase.SETTING_UP and session.role is not Role.INFILL:
                session.end()

    def receivers(self) -> Receivers:
        return {language.SessionManagement: self._obey, language.RadioNetworkOrder: lambda *_: None}

    def session_established(self, session: Session) -> None:
        if session.called == self.contact:
            self.contact = replace(session.peer, nid_radio=session.called.nid_radio)  # 3.18.4.3.4

    def enter_mode(self, left: Mode, condition: Condition) -> None:
        if self._state.mode is NP:
            self.contact_valid = False
            for session in self.all:
                session.is_wanted_again = False
                session.end()

    def conclude(self) -> None:
        state, status = self._state, RadioStatus.NO_CONNECTION
        for session in tuple(self.all):
            if session is self.all[0] or session is self.using(session.called):
                session.advance()
            if session.is_gone:
                self._replace(session)
        for session in self.all:
            if session.role in (Role.SUPERVISING, Role.INFILL) and status is not RadioStatus.UP:
                status = self._status_of(session)
        if status is not state.indications.radio:
            state.indications = replace(state.indications, radio=status)

    def _replace(self, gone: Session) -> None:
        self.all.remove(gone)
        if gone.is_wanted_again and self.open_with(gone.peer) is None:
            self.all.append(Session(self._state, self._transmitter, gone.peer, gone.role, inf))

    def _status_of(self, session: Session) -> RadioStatus:
        """3.5.7.5."""
        state = self._state
        if session.is_connected:
            return RadioStatus.UP
        if state.in_radio_hole:
            return RadioStatus.NO_CONNECTION
        if state.now - session.unconnected_since > _CONNECTION_STATUS_S:
            return RadioStatus.LOST
        return state.indications.radio

    def _obey(self, order: language.SessionManagement, message: Message) -> None:
        if self._state.mode is SL and not order.q_sleepsession:
            return
        peer = self.contact if order.rbc is None else peer_of(order.rbc, order.nid_radio)  # 3.5.3.13
        if not order.establish:
            own = message.session if order.rbc is None else None
            if session := own or (peer and self.open_with(peer)):
                session.terminate()
        elif peer is not None:
            self._establish(peer, message)

    def _establish(self, peer: Peer, message: Message) -> None:
        state, session = self._state, self.open_with(peer)
        if state.mode is SM:
            state.refuse(f"a Supervised Manoeuvre takes no order to call {peer} (4.8.4 [12])")
        elif message.session is not None and message.session.role is Role.HANDED_OVER:
            state.refuse(f"{message.name} may only end its session, since it has handed the train over (3.15.1.3.5)")
        elif peer != self.accepting or message.source is Source.RBC:  # 4.8.3 [14]
            self.contact, self.contact_valid = peer, True
            wanted = session is None or session.role is not Role.SUPERVISING
            if wanted and state.mode not in (SH, PS):  # 4.8.4 [3]
                self.call(peer)
