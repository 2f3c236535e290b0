"""A `[bus.NAME]` table of a bench file."""

from difflib import get_close_matches
from pathlib import Path
from typing import Any, Final

from can.interfaces import VALID_INTERFACES

from hil.bench.log_file import read_can_log
from hil.bench.wires import LONGEST_LATENCY_S, CanWire, LogWire
from hil.errors import InputError
from hil.scenario.section import Mistake, show, suggestion

_USUAL_KEYS: Final = ("interface", "channel", "bitrate", "latency_s")
_MISSPELT: Final = 0.85  # closer than any backend's own keys, such as fd_bitrate
_SLOWEST_BITRATE: Final = 5_000
_FASTEST_BITRATE: Final = 1_000_000


def read_bus(name: str, table: object, folder: Path) -> CanWire:
    if not isinstance(table, dict):
        raise Mistake(f"bus.{name}", "is not a table. Give each bus a name of its own, as in [bus.vehicle].")
    options = dict(table)
    try:
        _check_spelling(options)
        latency_s = options.pop("latency_s", None)
        if latency_s is not None and not (type(latency_s) in (int, float) and 0 <= latency_s <= LONGEST_LATENCY_S):
            raise Mistake("latency_s", f"is {show(latency_s)}; give 0 to {LONGEST_LATENCY_S}.")
        return _logged(name, options, folder, latency_s) if "log" in options else _live(name, options, latency_s)
    except Mistake as mistake:
        raise Mistake(f"bus.{name}.{mistake.key}", str(mistake)) from None


def _check_spelling(options: dict[str, Any]) -> None:
    """python-can passes over a key that it does not know, and each of its backends knows others."""
    for key in options:
        if key not in _USUAL_KEYS and (close := get_close_matches(key, _USUAL_KEYS, 1, _MISSPELT)):
            raise Mistake(key, f"is not a known key. Did you mean {close[0]}?")


def _live(name: str, options: dict[str, Any], latency_s: float | None) -> CanWire:
    interface = options["interface"] = str(options.get("interface", "")).strip().lower()
    if interface == "udp_multicast":
        raise Mistake("interface", "would send brake commands to the network. Use a vcan interface.")
    if interface not in VALID_INTERFACES:
        given = f"is {interface!r}" if interface else "is missing"
        raise Mistake("interface", f"{given}. {suggestion(interface, sorted(VALID_INTERFACES))}")
    # To SocketCAN, an empty name means every interface.
    if interface in ("socketcan", "slcan") and not (isinstance(channel := options.get("channel"), str) and channel):
        given = "is missing" if channel is None else f"is {show(channel)}"
        raise Mistake("channel", f"{given}. Name the interface, or the adapter's port, in quotes.")
    bitrate = options.get("bitrate")
    if bitrate is not None and not (type(bitrate) is int and _SLOWEST_BITRATE <= bitrate <= _FASTEST_BITRATE):
        cure = f"give {_SLOWEST_BITRATE} to {_FASTEST_BITRATE} bit/s without quotes, such as 250000."
        raise Mistake("bitrate", f"is {show(bitrate)}; {cure}")
    return CanWire(name, tuple(options.items()), latency_s)


def _logged(name: str, options: dict[str, Any], folder: Path, latency_s: float | None) -> LogWire:
    file, channel = options.pop("log"), options.pop("channel", None)
    if options:
        raise Mistake(next(iter(options)), "does not go with a log. Remove one of the two.")
    if not isinstance(file, str) or "\0" in file:
        raise Mistake("log", f"is {show(file)}; give a file's name in quotes.")
    try:
        log = read_can_log(folder / file, None if channel is None else str(channel))
    except InputError as error:
        raise Mistake("log:", str(error)) from None
    return LogWire(name, (("interface", "log"), ("channel", str(folder / file))), latency_s, log=log)
