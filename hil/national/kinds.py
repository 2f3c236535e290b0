"""The kinds of national system that a scenario can name: ours, and those that other packages add."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Annotated, Any, Final

from drivers.kinds import find
from evc.national.interface import Fitting, NationalSystem, Stm
from hil.national import systems
from hil.scenario.section import Section, between

if TYPE_CHECKING:
    from hil.driving.policy import Rules
    from hil.national.site import NationalTrackside, Site
    from hil.scenario.scenario import Scenario
    from hil.trackside.layout import Group

_GROUP: Final = "etcs_evc.national"
NidNtc = Annotated[int, between(0, 255)]


class LoadError(Exception):
    """A system of another package cannot be had."""


class SystemKeys(Section):
    """`[ntc.NAME]`. A system's own class gives `nid_ntc` a default, and adds its keys."""

    nid_ntc: NidNtc

    def check(self, scenario: "Scenario") -> None:
        """Raises a `Mistake`, with the whole key, if the rest of the scenario does not suit."""

    def database(self, scenario: "Scenario") -> bytes:
        """All that the on-board system is told of these keys and of the line."""
        return b""

    def balise_data(self, scenario: "Scenario", group: "Group") -> tuple[int, int] | None:
        """The number of bits and the bits that this group sends in packet 44. Group 0 is that of a warm start."""
        return None

    @property
    def backs_up(self) -> bool:
        """See `Stm.backs_up`."""
        return False


@dataclass(frozen=True, slots=True)
class SystemKind:
    title: str
    keys: type[SystemKeys]
    onboard: Callable[[Fitting], NationalSystem]
    """See `evc.national.interface`. `Pattern` supervises a route with the C curves, and `Steady` filters a code."""
    trackside: Callable[[Any, "Site"], "NationalTrackside"]
    """From the keys. Each train gets its own."""
    rules: Callable[[Any, Any], "Rules"] | None = None
    """From the keys and that trackside: what a driver does beyond heeding the display."""


@dataclass(frozen=True, slots=True)
class Fitted:
    """A system by its name, so that it can be sent to another process, or recorded."""

    name: str
    nid_ntc: int
    database: bytes
    backs_up: bool

    def stm(self) -> Stm:
        try:
            kind = system_kind(self.name)
        except KeyError:
            raise LoadError(f"the national system {self.name!r:.80} is not installed") from None
        return Stm(kind.title, self.nid_ntc, kind.onboard, self.database, self.backs_up)


@cache
def _built_in() -> dict[str, str]:
    names = (module.name for module in iter_modules(systems.__path__) if not module.name.startswith("_"))
    return {name: f"{systems.__name__}.{name}:KIND" for name in names}


def system_names() -> list[str]:
    return list(dict.fromkeys([*_built_in(), *sorted(entry_points(group=_GROUP).names)]))


def system_kind(name: str) -> SystemKind:
    """Raises KeyError for an unknown one, and LoadError for one whose package is broken."""
    try:
        kind = find(_GROUP, _built_in(), name)
    except Exception as error:
        if name not in system_names():
            raise KeyError(name) from None
        raise LoadError(f"the entry point {name!r} of {_GROUP} fails with {error!r}") from error
    if not isinstance(kind, SystemKind):
        raise LoadError(f"the entry point {name!r} of {_GROUP} names no SystemKind")
    return kind
