"""Paths in a rig file, which start at the file's folder.

A key holds a path if it is `port` or `source`, or if its name ends in `_file`.
"""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

# An address, a camera's index, a Windows port or drive, or a GStreamer pipeline.
_NOT_OURS = re.compile(r"\w[\w+.-]*://|\d+$|COM\d+$|\\\\|[A-Z]:[\\/]|.* ! ", re.IGNORECASE)


def is_path(text: str) -> bool:
    return bool(text) and not _NOT_OURS.match(text)


def with_absolute_paths(content: Any, folder: Path) -> Any:
    """Links are not followed: a port's stable name must not turn into today's ttyUSB number."""

    def absolute(text: str) -> str:
        return os.path.normpath(folder / os.path.expanduser(text))  # noqa: PTH111

    return _map_paths(content, absolute)


def with_relative_paths(content: Any, folder: Path) -> Any:
    """Shorten the paths that lie in `folder`, so that it can be moved as a whole."""
    folder = Path(os.path.normpath(folder))

    def relative(text: str) -> str:
        if text.startswith("/dev/") or not Path(text).is_relative_to(folder):
            return text
        short = Path(text).relative_to(folder).as_posix()
        return short if is_path(short) and not short.startswith("~") else f"./{short}"

    return _map_paths(content, relative)


def _map_paths(value: Any, change: Callable[[str], str], key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _map_paths(item, change, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_map_paths(item, change) for item in value]
    holds_path = key in ("port", "source") or key.endswith("_file")
    return change(value) if holds_path and isinstance(value, str) and is_path(value) else value
