"""The rig file's `[generator]` table."""

from typing import Literal

from devices.rig.table import NotNegative, Positive, SerialTable


class GeneratorConfig(SerialTable):
    driver: Literal["text", "wavedeck"]
    paddle: Literal["flap", "piston"]
    max_stroke_mm: Positive
    """Peak to peak, at the still-water level."""
    ramp_s: NotNegative = 3.0
    grace_s: NotNegative = 60.0
    """How long an untimed run goes on with nobody attached."""
    start: str | None = None
    stop: str | None = None
    ok: str | None = None
