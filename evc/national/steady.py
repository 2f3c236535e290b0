"""A code counts once it has been steady for a while, and for a while after it was last heard."""

from math import inf
from typing import Generic, TypeVar

_Code = TypeVar("_Code")


class Steady(Generic[_Code]):
    """So noise is no code, and neither is the short gap between two track circuits.

    The first code counts at once, since a train that is put on the line under way has been hearing it.
    """

    def __init__(self, takes_s: float, lasts_s: float) -> None:
        self.code: _Code | None = None
        self._takes_s, self._lasts_s = takes_s - 1e-6, lasts_s - 1e-6
        self._heard: _Code | None = None
        self._since = self._confirmed = -inf
        self._is_new = True

    def hear(self, now: float, heard: _Code | None) -> _Code | None:
        if self._is_new:
            self._is_new, self._heard = False, heard
        elif heard != self._heard:
            self._heard, self._since = heard, now
        if heard is not None and now - self._since >= self._takes_s:
            self.code, self._confirmed = heard, now
        elif now - self._confirmed >= self._lasts_s:
            self.code = None
        return self.code
