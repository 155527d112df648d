"""The row of the views' names."""

from collections.abc import Sequence

from rich.style import Style
from rich.text import Text
from textual import events
from textual.widget import Widget


class ViewStrip(Widget):
    """Where the names do not all fit, those far from the current one give way."""

    ALLOW_SELECT = False

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self._names, self._current = names, 0

    def show(self, current: int) -> None:
        self._current = current
        self.refresh()

    async def on_click(self, event: events.Click) -> None:
        if action := event.style.meta.get("action"):
            await self.screen.run_action(action)

    def render(self) -> Text:
        first, last = 0, len(self._names) - 1
        while (line := self._line(first, last)).cell_len > self.size.width and first < last:
            if self._current - first > last - self._current:
                first += 1
            else:
                last -= 1
        return line

    def _line(self, first: int, last: int) -> Text:
        line = Text(no_wrap=True, end="").append("‹" if first else "", "dim")
        for at in range(first, last + 1):
            look = Style.parse("bold reverse cyan" if at == self._current else "none")
            line.append(f" {self._names[at]} ", look + Style(meta={"action": f"view({at})"}))
        return line.append("›" if last < len(self._names) - 1 else "", "dim")
