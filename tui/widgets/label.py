"""Text that is never read as markup, and is sent to the terminal only when it changes."""

from rich.text import Text
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from processing.display import printable


def plain(text: str, style: str = "") -> Text:
    """`text` as it stands, keeping its line breaks."""
    return Text("\n".join(printable(line) for line in text.split("\n")), style)


def set_titles(widget: Widget, title: str, subtitle: str | Text = "") -> None:
    """Write in a widget's frame. Textual reads a plain string there as markup."""
    if vars(widget).get("_titles") != (title, subtitle):
        vars(widget)["_titles"] = (title, subtitle)
        below = subtitle if isinstance(subtitle, Text) else Text(printable(subtitle))
        widget.border_title = Content(printable(title)) if title else None
        widget.border_subtitle = below if below else None


class Words(Static):
    """A label or a paragraph."""

    def __init__(self, text: str | Text = "", *, id: str | None = None, classes: str = "") -> None:
        self.text = plain(text) if isinstance(text, str) else text
        super().__init__(self.text, id=id, classes=classes, markup=False)

    def show(self, text: str | Text) -> None:
        text = plain(text) if isinstance(text, str) else text
        if text != self.text or text.style != self.text.style:
            self.text = text
            height = self.styles.height
            self.update(text, layout=height is None or height.is_auto)
