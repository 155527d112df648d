"""A camera frame as terminal cells, two pixels to a cell."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cell = tuple[str, str | None, str | None]
"""A glyph, its colour and its background."""

_SHADES = " ·░▒▓█"
_SPOT_COLOURS = ("#0000ff", "#00ff00", "#ff0000")  # in OpenCV's order
_PEAK = 60
"""How far above its cell's mean a pixel must be to colour the whole cell."""
_TINT = 25


@dataclass(frozen=True)
class Palette:
    """A few tones keep runs of cells alike, and so keep the line quiet."""

    greys: tuple[str, ...]
    """Dark to bright. With none, tones are drawn with shade glyphs."""

    @property
    def levels(self) -> int:
        return len(self.greys) or len(_SHADES)

    def cell(self, upper: int, lower: int) -> Cell:
        """Tones from `levels` up are the blue, green and red of a spot."""
        if not self.greys:
            return _SHADES[min(max(upper, lower), self.levels - 1)], None, None
        colours = self.greys + _SPOT_COLOURS
        if upper == lower:
            return " ", None, colours[lower]
        return "▀", colours[upper], colours[lower]

    def overlay(self, glyph: str, colour: str, under: int) -> Cell:
        """A glyph over a tone, which is darkened as far as the glyph needs to be read."""
        if not self.greys:
            return glyph, None, None
        return glyph, colour, self.greys[min(under, self.levels // 3)]


def palette_for(colour_system: str | None, *, no_colour: bool, slow_link: bool) -> Palette:
    if no_colour or colour_system is None:
        return Palette(())
    if slow_link or colour_system not in ("truecolor", "256"):
        return Palette(("#000000", "#555555", "#aaaaaa", "#ffffff"))
    return Palette(tuple("#" + f"{grey:02x}" * 3 for grey in (*range(8, 229, 20), 255)))


def fitted_size(frame_size: tuple[int, int], room: tuple[int, int]) -> tuple[int, int]:
    """The most columns and rows within `room` that keep the frame's shape."""
    (width, height), (columns, rows) = frame_size, room
    scale = min(columns / width, 2 * rows / height, 1.0)
    return max(1, round(width * scale)), max(1, round(height * scale / 2))


def tones_of(
    frame: NDArray[Any], size: tuple[int, int], levels: int, shown: NDArray[Any] | None = None
) -> NDArray[Any]:
    """Shrink a BGR frame to `size` cells of two tones each.

    A mean alone would wash out a spot of a few pixels, so a cell with a peak far above its
    mean shows the peak. A tone stays as `shown` while it is nearly right, so noise redraws nothing.
    """
    import cv2

    columns, rows = size[0], 2 * size[1]
    mean = cv2.resize(frame, (columns, rows), interpolation=cv2.INTER_AREA).astype(np.float32)
    peak = _block_peaks(frame, columns, rows).astype(np.float32)
    grey = mean.mean(axis=2)
    # A dim room is lifted, but never to the white that is kept for peaks.
    darkest, lightest = np.percentile(grey, [2, 95])
    level = np.clip((grey - darkest) / max(1.6 * (lightest - darkest), 60), 0, 1) * (levels - 1.6)
    tones = np.rint(level).astype(np.int16)
    if shown is not None and shown.shape == tones.shape:
        tones = np.where((np.abs(level - shown) < 0.85) & (shown < levels - 1), shown, tones)

    bright = (peak.max(axis=2) > 170) & ((peak - mean).max(axis=2) > _PEAK) | (grey > 235)
    tones[bright] = levels - 1
    # A burnt-out spot is white in the middle: its colour is in the halo.
    planes = cv2.split(frame)
    for index, plane in enumerate(planes):
        lead = cv2.subtract(plane, cv2.max(planes[index - 1], planes[index - 2]))
        usual = cv2.resize(lead, (columns, rows), interpolation=cv2.INTER_AREA)
        nearby = cv2.dilate(lead, np.ones((5, 5), np.uint8))
        tinted = _block_peaks(nearby, columns, rows) > usual.astype(np.int16) + _TINT
        tones[bright & tinted] = levels + index
    return np.asarray(tones)


def _block_peaks(image: NDArray[Any], columns: int, rows: int) -> NDArray[Any]:
    height, width = image.shape[:2]
    edges = np.arange(rows + 1) * height // rows
    bands = np.stack([image[a : max(b, a + 1)].max(axis=0) for a, b in pairwise(edges)])
    return np.maximum.reduceat(bands, np.arange(columns) * width // columns, axis=1)
