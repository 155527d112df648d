"""Measuring one patch of light: its centre, size, colour and symmetry."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from processing.arrays import Image
from processing.vision.halo import Colour, Plane, read_halo, rim_median

Box = tuple[int, int, int, int]
"""Left, top, right and bottom; the last two lie just outside."""

_REACH_PX = 48
_MIN_CONTRAST = 14.0
_LUMA = (0.114, 0.587, 0.299)


@dataclass(frozen=True)
class Spot:
    """A patch of light. The centre of the top left pixel is (0, 0)."""

    x_px: float
    y_px: float
    colour: Colour
    """Of its halo. "other" is a tint that no laser has, such as a warm lamp's."""
    width_px: float = 0.0
    """Across its narrowest, which motion blur leaves alone."""
    length_px: float = 0.0
    tallness: float = 1.0
    """Its extent down the picture over its extent across."""
    flux: float = 0.0
    """Grey levels above the background, summed over pixels, with an allowance for clipping."""
    contrast: float = 0.0
    tint: float = 0.0
    """Grey levels by which the halo's leading channel stands out."""
    whiteness: float = 0.0
    """The weakest channel of its core, from 0 to 255."""
    asymmetry: float = 0.0
    """0 if it looks the same turned half round; more if it is partly hidden, or merged."""

    @property
    def burnt(self) -> bool:
        return self.whiteness >= 225

    def distance_px(self, other: "Spot") -> float:
        return math.hypot(self.x_px - other.x_px, self.y_px - other.y_px)


def measure_spot(image: Image, x: int, y: int, reach_px: int = _REACH_PX) -> Spot | None:
    """Measure the light whose top is near (x, y). None if it is faint, vast or cut by an edge."""
    if not (0 <= x < image.shape[1] and 0 <= y < image.shape[0]):
        return None
    left, top = max(x - reach_px, 0), max(y - reach_px, 0)
    window = image[top : y + reach_px + 1, left : x + reach_px + 1]
    near_x, near_y = max(x - left - 3, 0), max(y - top - 3, 0)
    near = slice(near_y, near_y + 7), slice(near_x, near_x + 7)
    core = _core(window[near])
    weights, share = _recipe(core)
    signal = cv2.GaussianBlur(cv2.transform(window, weights), (3, 3), 0)
    _, peak, _, at = cv2.minMaxLoc(signal[near])
    outline = _outline(signal, (near_x + at[0], near_y + at[1]), peak, share)
    if outline is None:
        return None
    (x0, y0, x1, y1), mask, level, ground = outline
    weight = (signal[y0:y1, x0:x1] - np.float32(level)) * mask
    moments = cv2.moments(weight)
    if (total := moments["m00"]) <= 0:
        return None
    centre = moments["m10"] / total, moments["m01"] / total
    across, down = moments["mu20"] / total + 1 / 12, moments["mu02"] / total + 1 / 12
    spread = math.hypot((across - down) / 2, moments["mu11"] / total)
    halo = read_halo(window[y0:y1, x0:x1], mask, centre)
    return Spot(
        x_px=left + x0 + centre[0],
        y_px=top + y0 + centre[1],
        colour=halo.colour,
        width_px=4 * math.sqrt((across + down) / 2 - spread),
        length_px=4 * math.sqrt((across + down) / 2 + spread),
        tallness=math.sqrt(down / across),
        flux=halo.flux,
        contrast=peak - ground,
        tint=halo.tint,
        whiteness=min(core),
        asymmetry=_asymmetry(weight, centre, total),
    )


def _core(patch: Image) -> tuple[float, ...]:
    """Blue, green and red around the brightest pixel."""
    x, y = cv2.minMaxLoc(cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY))[3]
    return tuple(cv2.mean(patch[max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2])[:3])


def _recipe(core: tuple[float, ...]) -> tuple[Plane, float]:
    """The mix of channels to measure in, and the share of the peak below which light is ignored.

    A burnt-out spot is sharpest in luma, high on its flank. A coloured one is measured by its
    lead over the other channels, which cancels the background's texture and white glints.
    """
    colourful = min(max((max(core) - min(core) - 25) / 100, 0.0), 1.0)
    lead = [-0.3, -0.3, -0.3]
    lead[core.index(max(core))] = 0.85
    mix = [luma + colourful * (own - luma) for luma, own in zip(_LUMA, lead, strict=True)]
    return np.array([[*mix, 40 * colourful]], np.float32), 0.55 - 0.2 * colourful


def _outline(
    signal: Plane, seed: tuple[int, int], peak: float, share: float
) -> tuple[Box, Plane, float, float] | None:
    """Grow down from the peak, taking the background from just around what has been found.

    A spot on a pale float is so measured against the float, not against the dark water.
    Gives a box, the spot's pixels in it, the level that bounds them, and the background.
    """
    height, width = signal.shape
    depth = peak - float(rim_median(signal))
    _, (x, y, w, h) = _flood(signal, seed, peak - max(8.0, 0.15 * depth))
    for growth, cut in ((1, share), (2, share), (1, 0.8)):
        margin = growth * (4 + min(w, h) * 3 // 5)
        x0, y0 = max(x - margin, 0), max(y - margin, 0)
        x1, y1 = min(x + w + margin, width), min(y + h + margin, height)
        part = signal[y0:y1, x0:x1]
        ground = float(rim_median(part))
        if peak - ground < _MIN_CONTRAST:
            return None
        level = ground + cut * (peak - ground)
        mask, (mx, my, mw, mh) = _flood(part, (seed[0] - x0, seed[1] - y0), level)
        if mx > 0 and my > 0 and mx + mw < x1 - x0 and my + mh < y1 - y0:
            return (x0, y0, x1, y1), mask, level, ground
    return None


def _flood(signal: Plane, seed: tuple[int, int], level: float) -> tuple[Plane, tuple[int, ...]]:
    """The pixels above `level` that touch the seed, and their x, y, width and height."""
    mask = np.zeros((signal.shape[0] + 2, signal.shape[1] + 2), np.uint8)
    flags = 4 | cv2.FLOODFILL_FIXED_RANGE | cv2.FLOODFILL_MASK_ONLY | (1 << 8)
    below = max(int(signal[seed[1], seed[0]]) - math.floor(level) - 1, 0)
    bounds = cv2.floodFill(signal, mask, seed, (0,), (below,), (255,), flags)[3]
    return mask[1:-1, 1:-1], tuple(bounds)


def _asymmetry(weight: Plane, centre: tuple[float, float], total: float) -> float:
    # Sampled about its centre, both halves are blurred alike by the interpolation.
    size = weight.shape[1] | 1, weight.shape[0] | 1
    centred = cv2.getRectSubPix(weight, size, centre)
    return float(cv2.norm(centred, cv2.flip(centred, -1), cv2.NORM_L1)) / (2 * total)
