"""A running plan in one line, for the screens under the dialog."""

from rich.text import Text

from processing.display import clock, printable
from tui.link import Live
from tui.widgets.label import Words


class PlanLine(Words):
    """Hidden unless a plan runs. It rings when the plan needs the operator, and when it ends."""

    DEFAULT_CSS = """
    PlanLine { display: none; height: 1; padding: 0 1; text-wrap: nowrap; text-overflow: ellipsis; }
    """

    def __init__(self, key: str) -> None:
        """`key` opens the dialog on this screen."""
        super().__init__()
        self._key = key
        self._question: int | None = None

    def show_live(self, live: Live) -> None:
        state = live.state
        plan = state.running_plan if state else None
        if self.display and state and state.plan and not plan:
            self.app.bell()
            if self.screen.is_active and not state.plan.failed:
                self.notify(f"{state.plan.detail} {self._key} shows the table.", title="Plan ended")
        self.display = plan is not None
        if state is None or plan is None:
            return
        from sessions.plans.wording import doing, time_left_s

        line = Text.assemble((self._key, "bold cyan"), (f" Plan {plan.run}/{plan.runs} ", "bold"))
        if plan.question is None:
            line.append(printable(f"{clock(time_left_s(state))} left · {doing(state)}"))
        else:
            line.append(printable(f" WAITING FOR YOU: {plan.detail} "), "bold reverse yellow")
            if plan.question != self._question:
                self.app.bell()
        self._question = plan.question
        self.show(line)
