"""What CAN and serial have alike: frames sorted to their listeners, each with a window of time, and reconnection.

A wire that fails, or goes bus-off, is closed at once and tried again each second. One that stays silent, or takes
nothing, is reopened too. Noise and floods bring only a complaint: to brake is the watchdog's job.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Hashable
from math import inf
from typing import ClassVar, Final

BLOCK_MASK: Final = 0xFFF0
"""A sender owns a block of 16 ids."""

SENDING_S: Final = 0.1
"""What still waits to be sent after this long is stale."""

_READING_S: Final = 0.002
"""The caller reads its clock before it polls, so a frame may have come this much after `now`."""

_RETRY_S: Final = 1.0
"""Opening can block, so it waits until the watchdog has long since braked."""
_BOOT_S: Final = 3.0
"""Opening a port resets some boards, which are then silent for a while."""
_SILENT_REOPEN_S: Final = 5.0
"""From saying that a wire is silent to opening it anew."""

_MAX_FRAMES: Final = 1024
_MAX_COMPLAINTS: Final = 16
_MAX_OPENING_DRAINS: Final = 64

Frame = tuple[int, bytes | bytearray, float, float]
"""Id, bytes, and the earliest and the latest time at which it was sent. A plain tuple, for speed."""

Tap = list[tuple["Link", bool, int, bytes | bytearray]]
"""Gets all that crosses a wire, sound or not: the link, whether it was sent, its id, and its bytes."""


class Inbox:
    """The frames and the complaints that wait for one listener. Both are bounded."""

    def __init__(self, name: str) -> None:
        self.frames: deque[Frame] = deque(maxlen=_MAX_FRAMES)
        self._name = name
        self._complaints: list[str] = []

    def complain(self, text: str) -> None:
        if text not in self._complaints and len(self._complaints) < _MAX_COMPLAINTS:
            self._complaints.append(text)

    def take_complaints(self) -> tuple[str, ...]:
        if not self._complaints:
            return ()
        taken, self._complaints = self._complaints, []
        return tuple(f"{self._name}: {text}" for text in taken)


class Link(ABC):
    """One wire, which several drivers may share. Once open, it never raises, and only reopening it can block."""

    splits_messages: ClassVar[bool]
    """Whether a frame is too small for a whole message."""
    _silence: ClassVar[str]
    """The complaint about a wire on which nothing comes."""

    def __init__(self, now: float, latency_s: float) -> None:
        if not 0 <= latency_s <= 1:
            raise ValueError(f"latency_s is {latency_s}; give 0 to 1 s.")
        self.mute = False
        """Shadow mode: `send` does nothing."""
        self.tap: Tap | None = None
        self.empty_s = now
        """When the wire was last open and read to its end."""
        self._latency_s = latency_s
        self._inboxes: dict[Hashable, Inbox] = {}
        self._polled_s: float | None = None
        self._longest_silence_s = inf
        self._is_open = self._is_finished = self._is_discarding = False
        self._has_heard = self._has_refused = False
        self._heard_s = self._checkup_s = self._refusing_since_s = now
        self._retry_s: float | None = None
        self._connect(now)

    def listen(self, block: Hashable, name: str) -> Inbox:
        if block in self._inboxes:
            raise ValueError(f"{name}: this link already has such a driver. Give each a link of its own.")
        inbox = self._inboxes[block] = Inbox(name)
        return inbox

    def leave(self, block: Hashable) -> None:
        """The wire closes when its last listener leaves."""
        self._inboxes.pop(block, None)
        if not self._inboxes:
            self.close()

    def expect_traffic(self, within_s: float = 1.0) -> None:
        """For a driver whose device keeps talking. A wire that stays silent, or takes nothing, is then reopened.

        A simulated device does not ask for this: it may wait any time for an on-board.
        """
        self._longest_silence_s = min(self._longest_silence_s, within_s)

    def poll(self, now: float) -> None:
        """Sorts what has come into the inboxes. Of several calls with one `now`, the first does the work."""
        if now == self._polled_s:
            return
        self._polled_s = now
        if not self._is_open:
            self.tend(now)
            return
        # Whatever is there came after the wire was last seen empty, which may be several polls ago.
        if self._drain(self.empty_s - self._latency_s, now + _READING_S):
            self.empty_s = now
        if self._has_heard:
            self._has_heard, self._heard_s = False, now
        elif now - self._heard_s > self._longest_silence_s:
            self._mind_silence(now)
        if now >= self._checkup_s:
            self._check_sending(now)

    def tend(self, now: float) -> None:
        """Reopens a lost wire when that is due. Polling does so too: this is for a device that only sends."""
        if self._is_open or self._is_finished:
            return
        if self._retry_s is None:  # counted from here, since the last try may have taken any time
            self._retry_s = now + _RETRY_S
        elif now >= self._retry_s:
            self._reconnect(now)

    def close(self) -> None:
        self._is_finished = True
        self._disconnect()

    @abstractmethod
    def send(self, frame_id: int, data: bytes) -> None:
        """A frame that cannot go at once is dropped with a complaint: sent later, it would be stale."""

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _drain(self, earliest_s: float, latest_s: float) -> bool:
        """Reads a bounded amount, and says whether that left the wire empty. Sets `_has_heard` if anything came."""

    @abstractmethod
    def _drop_overdue(self, now: float) -> bool:
        """Takes back what has waited too long to be sent, and says whether there was any."""

    @abstractmethod
    def _close(self) -> None: ...

    def _complain(self, text: str) -> None:
        if not self._is_discarding:
            for inbox in self._inboxes.values():
                inbox.complain(text)

    def _refuse(self, text: str) -> None:
        """The wire is there, but did not take a frame."""
        self._complain(text)
        self._has_refused = True

    def _lose(self, text: str) -> None:
        """Lets go at once: while the old handle is held, a replugged adapter comes back under another name."""
        self._is_discarding = False
        self._complain(text)
        self._disconnect()

    def _connect(self, now: float) -> None:
        self._open()
        self._is_open = self._is_discarding = True
        for _ in range(_MAX_OPENING_DRAINS):
            if self._drain(now, now) or not self._is_open:
                break
        for inbox in self._inboxes.values():
            inbox.frames.clear()  # the age of what was waiting is unknown
        self._is_discarding = self._has_heard = self._has_refused = False
        self._heard_s, self._checkup_s, self._refusing_since_s = now + _BOOT_S, now, inf
        if self._is_open:
            self.empty_s = now

    def _disconnect(self) -> None:
        self._retry_s = None
        if self._is_open:
            self._is_open = False
            self._close()

    def _reconnect(self, now: float) -> None:
        self._disconnect()
        try:
            self._connect(now)
        except Exception as error:
            self._complain(f"the wire cannot be opened again ({error}); plug its adapter in")
        if self._is_open:
            self._complain("reconnected")

    def _mind_silence(self, now: float) -> None:
        if self._is_open:
            self._complain(self._silence)
            if now - self._heard_s > self._longest_silence_s + _SILENT_REOPEN_S:
                self._reconnect(now)

    def _check_sending(self, now: float) -> None:
        self._checkup_s = now + SENDING_S
        if not self._is_open:
            return
        refused, self._has_refused = self._drop_overdue(now) or self._has_refused, False
        self._refusing_since_s = min(self._refusing_since_s, now) if refused else inf
        # It is not left closed meanwhile: a fresh command must follow whatever a jammed adapter lets go.
        if now - self._refusing_since_s > _RETRY_S and self._longest_silence_s < inf:
            self._reconnect(now)
