"""Where a device is: on a real bus or port, or at one end of a virtual wire."""

import errno
import logging
import shlex
import termios
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import metadata
from typing import Any, Final, Protocol

import can
import serial

from drivers.transport.can_log import CanLog, CanLogLink
from drivers.transport.link import Link
from hil.errors import HardwareError

LONGEST_LATENCY_S: Final = 0.1

_WRONG_PATH: Final = {
    errno.ENOENT: "there is no such port. Plug the adapter in; `evc doctor` lists those that are",
    **dict.fromkeys((errno.EISDIR, errno.ENOTTY), "it is not a serial port. `evc doctor` lists those that are"),
}

# python-can logs what it also raises, and a failure is to be told once.
logging.getLogger("can").addHandler(logging.NullHandler())


class Wire(Protocol):
    """Equal wires are one wire, and the devices on it share a link."""

    def open(self, link: type[Link], now: float) -> Link: ...


def _link(link: Callable[..., Link], source: object, now: float, latency_s: float | None) -> Link:
    return link(source, now) if latency_s is None else link(source, now, latency_s=latency_s)


def _error_number(error: BaseException | None) -> int:
    """The libraries wrap the system's error in their own. 0 if there is none."""
    while error is not None:
        if isinstance(error, OSError | termios.error) and error.args and isinstance(error.args[0], int):
            return error.args[0]
        error = error.__cause__ or error.__context__
    return 0


def _lacking_backend(interface: str, error: Exception) -> str:
    extras = {extra.replace("-", "_") for extra in metadata("python-can").get_all("Provides-Extra", ())}
    cure = f"Run `pip install 'python-can[{interface}]'`" if interface in extras else "Install its maker's driver"
    return f"python-can lacks what this interface needs ({str(error).rstrip('.')}). {cure}"


@dataclass(frozen=True, slots=True)
class CanWire:
    name: str
    options: tuple[tuple[str, Any], ...]
    latency_s: float | None = None

    def __hash__(self) -> int:
        return hash(self.name)  # an option may be a list

    def __str__(self) -> str:
        options = dict(self.options)
        return f"bus.{self.name} ({options['interface']} {options.get('channel', '')}".rstrip() + ")"

    def open(self, link: type[Link], now: float) -> Link:
        try:
            return _link(link, partial(can.Bus, ignore_config=True, **dict(self.options)), now, self.latency_s)
        except (can.CanInterfaceNotImplementedError, ImportError) as error:
            cause = _lacking_backend(dict(self.options)["interface"], error)
        except Exception as error:  # each backend has its own
            cures = _WRONG_PATH | {
                errno.ENODEV: "there is no such interface. Plug the adapter in; `ip -brief link` lists the names",
                errno.EAFNOSUPPORT: "this kernel has no SocketCAN. Try `sudo modprobe can_raw`",
                errno.EACCES: "permission is denied. `evc doctor --bench FILE` gives the cure",
            }
            cause = cures.get(_error_number(error), f"{str(error).rstrip('.')}. Check the keys of that table")
        raise HardwareError(f"{self} cannot be opened: {cause}.")


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class LogWire(CanWire):
    log: CanLog

    def open(self, link: type[Link], now: float) -> Link:
        return _link(CanLogLink, self.log, now, self.latency_s)


@dataclass(frozen=True, slots=True)
class SerialWire:
    url: str
    baud: int
    latency_s: float | None = None

    def __str__(self) -> str:
        return self.url

    def open(self, link: type[Link], now: float) -> Link:
        try:
            return _link(link, partial(serial.serial_for_url, self.url, self.baud, exclusive=True), now, self.latency_s)
        except Exception as error:
            in_use = f"another program has it open. `fuser -v {shlex.quote(self.url)}` names that program"
            cures = _WRONG_PATH | {
                errno.EACCES: "permission is denied. Run `sudo usermod -aG dialout $USER`, and log in again",
                errno.EBUSY: in_use,
                errno.EAGAIN: in_use,
            }
            cause = cures.get(_error_number(error), f"{str(error).rstrip('.')}. Check the port and its baud")
            raise HardwareError(f"{self} cannot be opened: {cause}.") from None


@dataclass(frozen=True, slots=True, eq=False)
class VirtualWire:
    factory: Callable[[], Any]

    def open(self, link: type[Link], now: float) -> Link:
        return _link(link, self.factory, now, None)
