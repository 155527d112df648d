"""The rig file's `[camera]` and `[[gauge]]` tables."""

from typing import Literal

from devices.rig.table import NotNegative, RigTable


class CameraConfig(RigTable):
    source: int | str
    """An index, a device, a stream address, or a video file played at its own rate."""


class GaugeConfig(RigTable):
    """One float with a laser spot on it."""

    name: str
    x_m: NotNegative | None = None
    """From the paddle."""
    roi: tuple[int, int, int, int]
    """x, y, width and height, in pixels."""
    calibration: tuple[tuple[float, float], ...] = ()
    """Pairs of pixel row and height in metres."""
    colour: Literal["auto", "red", "green", "blue"] = "auto"
    zero_m: float = 0.0
    """The calibrated height of still water, which is taken off every height."""
