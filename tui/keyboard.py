"""Keys take effect in the order typed, also when a slow line delivers several at once."""

import asyncio
from collections import deque
from typing import Any

from textual import events
from textual.app import App
from textual.dom import DOMNode

_PATIENCE_S = 1.0
"""A widget that is being removed may never answer."""


def is_stop(key: events.Key) -> bool:
    """Whatever else is held down: an Escape just before arrives as alt."""
    *held, name = key.key.lower().split("+")
    return name == "f12" or ("ctrl" in held and name in ("x", "c"))


class KeyOrder:
    """Holds each key until the one before it has done its work.

    Textual routes a key at once to whatever has the focus. Of `h0.05⏎s` in one packet the digits
    would miss the field that `h` is about to open, and `s` would start the old wave.
    """

    def __init__(self, app: App[Any]) -> None:
        self._app = app
        self._waiting: deque[events.Key] = deque()
        self._current: events.Key | None = None
        self._task: asyncio.Task[None] | None = None

    def admits(self, key: events.Key) -> bool:
        """Whether it is this key's turn. If not, it is posted to the app again when it is."""
        if self._current is not None and self._current is not key:
            self._waiting.append(key)
            return False
        self._current = key
        return True

    def dispatched(self) -> None:
        self._task = asyncio.create_task(self._let_next_in())

    async def _let_next_in(self) -> None:
        for _ in range(2):  # the key on its way up to the app, then what its binding set off
            if not self._app.screen_stack:
                return
            for node in (self._app.focused or self._app.screen).ancestors_with_self:
                await _caught_up(node)
        self._current = self._waiting.popleft() if self._waiting else None
        if self._current is not None:
            self._app.post_message(self._current)


async def _caught_up(node: DOMNode) -> None:
    done = asyncio.Event()
    if node.call_later(done.set):
        timer = asyncio.get_running_loop().call_later(_PATIENCE_S, done.set)
        await done.wait()
        timer.cancel()
