"""Reproductions of papers. Each module here is one, by its name with hyphens, and is a `Study`.

Its docstring is what `evc study` prints. The first line is its title. The next paragraph names the paper and says what
the study shows, and goes into docs/studies.md. The rest says what it assumes.
"""

import ast
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Final, Protocol

_FILES: Final = {path.stem.replace("_", "-"): path for path in sorted(Path(__file__).parent.glob("[!_]*.py"))}
NAMES: Final = tuple(_FILES)


@dataclass(frozen=True, slots=True)
class Row:
    """On the paper's own scale. With a published value and a tolerance, it is a check."""

    figure: str
    computed: float
    published: float | None = None
    tolerance: float | None = None
    """Either way, in the figure's unit."""
    with_onboard: float | None = None
    """The same figure with the on-board in the loop, where `computed` is from the paper's own model."""
    fitted: str = ""
    """The input that was chosen to match, which makes this a calibration."""
    note: str = ""

    @property
    def agrees(self) -> bool | None:
        if self.published is None or self.tolerance is None:
            return None
        return bool(abs(self.computed - self.published) <= self.tolerance)


class Study(Protocol):
    def rows(self, plots: Path | None) -> Iterable[Row]:
        """Given a folder, it writes its plots there, under names that begin with its own."""
        ...


def study(name: str) -> Study:
    return import_module(f"{__name__}.{name.replace('-', '_')}")


def description(name: str) -> str:
    """Without loading the study."""
    return ast.get_docstring(ast.parse(_FILES[name].read_text(encoding="utf-8"))) or ""
