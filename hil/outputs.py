"""What commands write. A file that fails leaves what was there."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from hil.errors import InputError


@dataclass(frozen=True, slots=True)
class Destination:
    path: Path
    overwrite: bool = False


def printable(text: str) -> str:
    """A name from a file must not be able to drive the terminal, or to break XML."""
    return text if text.isprintable() else "".join(character if character.isprintable() else " " for character in text)


def check_target(path: Path, what: str, endings: Collection[str], *, overwrite: bool = True) -> None:
    """Call it before the work, so that a long run is not lost to a mistyped name."""
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: {what} is saved as {', '.join(endings)}. Give the name one of those endings.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it, or choose another.")
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Choose another name.")
    if is_recording(path):
        raise InputError(f"{path}: is a recording, and is not written over. Choose another name.")
    if path.exists() and not overwrite:
        raise InputError(f"{path}: exists already. Choose another name, or give --overwrite.")


def is_recording(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(5) == b"\x89MCAP"
    return False


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Gives a name to write to, with the same ending, and moves that file into place afterwards."""
    target = path.resolve()
    is_device = target.exists() and not target.is_file()
    draft = target if is_device else target.with_name(f".evc-{os.getpid()}{path.suffix.lower()}")
    try:
        yield draft
        if not is_device:
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}. Choose another place.") from None
    finally:
        if not is_device and draft.exists():
            draft.unlink()


def check_apart(*paths: Path | None) -> None:
    given = [path for path in paths if path]
    for count, path in enumerate(given):
        if path.resolve() in (earlier.resolve() for earlier in given[:count]):
            raise InputError(f"{path}: is named twice, and one would be written over the other. Choose another name.")
