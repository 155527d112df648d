"""The Tank screen."""

from textual.app import ComposeResult

from tui.link import Live
from tui.screens.base import DeckScreen
from tui.widgets.status import HealthLine


class TankScreen(DeckScreen):
    def compose_body(self) -> ComposeResult:
        yield HealthLine()

    def show_live(self, live: Live) -> None:
        self.query_one(HealthLine).show_live(live)
