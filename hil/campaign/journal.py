"""What a campaign has done so far: a heading, and then a line of JSON for each run and each shrunk failure."""

import fcntl
import json
import os
import time
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any, Final

from pydantic import TypeAdapter

from hil.campaign.shrinking import Shrunk
from hil.campaign.trial import Outcome
from hil.errors import InputError

FORMAT: Final = 1
_SYNC_PERIOD_S: Final = 5.0  # only a power cut needs it: a killed process loses nothing that it has written
_ANOTHER: Final = "Choose another folder with --out."


class Journal:
    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.path = folder / "journal.jsonl"
        self.outcomes: dict[int, Outcome] = {}
        self.shrunk: dict[int, Shrunk] = {}
        self._synced_at = time.monotonic()
        if folder.is_file():
            raise InputError(f"{folder}: is a file. Name a folder with --out.")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}. {_ANOTHER}") from None
        try:
            self._lock()
            self._resume({"format": FORMAT, "release": version("etcs-evc"), "campaign": fingerprint})
        except InputError:
            self.close()
            raise

    def add(self, entry: Outcome | Shrunk) -> None:
        self._append(_line({"run" if isinstance(entry, Outcome) else "shrunk": asdict(entry)}))
        self._keep(entry)

    def close(self) -> None:
        self._file.close()

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{self.path}: is in use by a running campaign. {_ANOTHER}") from None

    def _resume(self, heading: dict[str, Any]) -> None:
        self._file.seek(0)
        *lines, torn = self._file.read().split(b"\n")
        if lines or not _line(heading).startswith(torn):
            self._check_heading(lines[0] if lines else b"", heading)
        readers: dict[str, TypeAdapter[Any]] = {"run": TypeAdapter(Outcome), "shrunk": TypeAdapter(Shrunk)}
        for number, line in enumerate(lines[1:], 2):
            try:
                [(kind, entry)] = json.loads(line).items()
                self._keep(readers[kind].validate_python(entry))
            except (ValueError, KeyError, AttributeError):
                raise InputError(f"{self.path}: line {number} is damaged. Delete it, and it is run again.") from None
        self._file.truncate(self._file.tell() - len(torn))
        if not lines:
            self._append(_line(heading))

    def _check_heading(self, line: bytes, ours: dict[str, Any]) -> None:
        try:
            format_, release, campaign = (json.loads(line).get(key) for key in ours)
        except (ValueError, AttributeError):
            format_ = release = campaign = None
        if format_ is None:
            why = "is no journal of a campaign"
        elif format_ != FORMAT:
            why = f"has format {format_!r}, and this release reads format {FORMAT}"
        elif release != ours["release"]:
            why = f"is of release {release!r}, whose results may differ from this one's"
        elif campaign != ours["campaign"]:
            why = "is of another campaign: the scenario, a sweep or the seed differs"
        else:
            return
        raise InputError(f"{self.path}: {why}. {_ANOTHER}")

    def _keep(self, entry: Outcome | Shrunk) -> None:
        if isinstance(entry, Outcome):
            self.outcomes[entry.number] = entry
        else:
            self.shrunk[entry.number] = entry

    def _append(self, line: bytes) -> None:
        try:
            while line:
                line = line[self._file.write(line) :]
            if time.monotonic() > self._synced_at + _SYNC_PERIOD_S:
                os.fsync(self._file.fileno())
                self._synced_at = time.monotonic()
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}. Mend that, and resume.") from None


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"
