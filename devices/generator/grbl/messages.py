"""What a GRBL 1.1 board says, and what its codes mean."""

import re
from dataclasses import dataclass

_ALARMS = {
    1: "a limit switch was hit, and the position is lost. Free and centre the paddle",
    2: "the motion would pass its soft limits ($20, $130). Check centre_mm and max_stroke_mm",
    3: "it was reset in motion, and the position is lost. Centre the paddle",
    **dict.fromkeys((4, 5), "a probing cycle failed"),
    6: "homing was interrupted by a reset",
    7: "the safety door opened during homing",
    8: "homing could not pull off its switch ($27)",
    **dict.fromkeys((9, 10), "homing did not find its switch"),
}
_ERRORS = {
    **dict.fromkeys(
        (1, 2, 11, 20, 21, 25, 33), "it could not read the line. Is there noise on it?"
    ),
    8: "it was not idle",
    9: "it is locked by an alarm",
    22: "the line had no feed rate. Is there noise on it?",
}
_SETTING = re.compile(r"\$(\d+)=(-?\d+(?:\.\d*)?)")
_CODE = re.compile(r"(ALARM|error):\s*(\d+)")


def complaint(text: str) -> str | None:
    """An alarm or an error in words, or None for any other line."""
    if not (found := _CODE.match(text)):
        return None
    meanings = _ALARMS if found[1] == "ALARM" else _ERRORS
    return f"{found[0]}: {meanings.get(int(found[2]), 'see the GRBL manual').rstrip('.')}"


def is_banner(text: str) -> bool:
    return bool(re.search(r"grbl\w* \d", text, re.I))


def setting(text: str) -> tuple[int, float] | None:
    found = _SETTING.match(text)
    return (int(found[1]), float(found[2])) if found else None


@dataclass(frozen=True)
class Report:
    """A status report, for one axis, in the board's reporting unit."""

    state: str
    """Such as Idle, Run, Hold:0, Hold:1, Alarm or Door:0."""
    machine: float | None
    work: float | None
    offset: float | None
    """Machine less work position. Few reports carry it; the first after a reset does."""
    feed_override: float | None

    @property
    def at_rest(self) -> bool:
        return self.state in ("Idle", "Hold:0", "Alarm", "Door:0", "Door:1", "Sleep", "Check")


def report(text: str, axis: int) -> Report | None:
    if not (text.startswith("<") and text.endswith(">") and "|" in text):
        return None
    state, *parts = text[1:-1].split("|")
    fields = dict(part.partition(":")[::2] for part in parts)

    def number(name: str, index: int) -> float | None:
        return float(fields[name].split(",")[index]) if name in fields else None

    try:
        machine, work, offset = (number(name, axis) for name in ("MPos", "WPos", "WCO"))
        found = Report(state, machine, work, offset, number("Ov", 0))
    except (ValueError, IndexError):
        return None
    return None if found.machine is None and found.work is None else found
