"""The recorders of this user, living or dead, as files in an owner-only folder.

Each has a socket, a lock that it holds while it lives, and a card saying what someone
else would need to stop its paddle and close its session. A clean exit removes them all.
"""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from processing.errors import DeviceError
from sessions.files import is_locked
from sessions.home import home


def run_folder() -> Path:
    return home() / "run"


def make_run_folder() -> Path:
    folder = run_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if folder.stat().st_uid != os.getuid():
            raise PermissionError(0, "it belongs to another user")
        folder.chmod(0o700)
    except OSError as error:
        raise DeviceError(
            f"Cannot use {folder}: {error.strerror}. Set WAVEDECK_HOME to a folder of your own."
        ) from error
    return folder


@dataclass(frozen=True)
class Entry:
    stem: Path

    @property
    def socket(self) -> Path:
        return self.stem.with_suffix(".sock")

    @property
    def lock(self) -> Path:
        return self.stem.with_suffix(".lock")

    @property
    def log(self) -> Path:
        return self.stem.with_suffix(".log")

    @property
    def card_path(self) -> Path:
        return self.stem.with_suffix(".json")

    @property
    def alive(self) -> bool:
        return is_locked(self.lock)

    def card(self) -> dict[str, Any]:
        """`pid`, `rig_path`, `generator` (its table) and `session`; empty once it has left."""
        try:
            return dict(json.loads(self.card_path.read_bytes()))
        except (OSError, ValueError):
            return {}

    def remove(self) -> None:
        """A log stays if anything was written to it."""
        if self.log.exists() and not self.log.stat().st_size:
            self.log.unlink(missing_ok=True)
        for path in (self.card_path, self.socket, self.lock):
            path.unlink(missing_ok=True)


def entries() -> list[Entry]:
    return [Entry(path.with_suffix("")) for path in sorted(run_folder().glob("*.json"))]
