"""Measuring one patch of light: its centre, size, colour and symmetry."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from processing.arrays import Image

Colour = Literal["blue", "green", "red", "white", "other"]
LASER_COLOURS: tuple[Colour, ...] = ("blue", "green", "red")
"""In the order of an image's channels."""

Box = tuple[int, int, int, int]
"""Left, top, right and bottom; the last two lie just outside."""

Plane = NDArray[Any]

_REACH_PX = 44
_MIN_CONTRAST = 14.0
_LEVEL = 0.4
"""Light under this share of the peak is left out of the centroid, and background with it."""

_LUMA = np.array([0.114, 0.587, 0.299], np.float32)
_WEIGHTS: dict[str, Plane] = {
    "white": _LUMA[None],
    **{name: (0.5 * _LUMA + 0.5 * np.eye(3)[i])[None] for i, name in enumerate(LASER_COLOURS)},
}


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
    flux: float = 0.0
    """Grey levels above the background, summed over pixels and averaged over channels."""
    contrast: float = 0.0
    tint: float = 0.0
    """Grey levels by which the halo's leading channel stands out."""
    burnt: bool = False
    asymmetry: float = 0.0
    """0 if it looks the same turned half round; more if it is partly hidden, or merged."""

    def distance_px(self, other: "Spot") -> float:
        return math.hypot(self.x_px - other.x_px, self.y_px - other.y_px)


def measure_spot(image: Image, x: int, y: int, reach_px: int = _REACH_PX) -> Spot | None:
    """Measure the light whose top is near (x, y). None if it is faint, vast or cut by an edge."""
    left, top = max(x - reach_px, 0), max(y - reach_px, 0)
    window = image[top : y + reach_px + 1, left : x + reach_px + 1]
    signal = cv2.GaussianBlur(cv2.transform(window, _weights(image, x, y)), (3, 3), 0)
    near_x, near_y = max(x - left - 3, 0), max(y - top - 3, 0)
    _, peak, _, at = cv2.minMaxLoc(signal[near_y : near_y + 7, near_x : near_x + 7])
    seed = (near_x + at[0], near_y + at[1])
    outline = _outline(signal, seed, peak)
    if outline is None:
        return None
    (x0, y0, x1, y1), mask, level, ground = outline
    light = signal[y0:y1, x0:x1].astype(np.float32)
    weight = np.maximum(light - level, 0) * mask
    moments = cv2.moments(weight)
    if (total := moments["m00"]) <= 0:
        return None
    centre = moments["m10"] / total, moments["m01"] / total
    mean = (moments["mu20"] + moments["mu02"]) / 2
    spread = math.hypot((moments["mu20"] - moments["mu02"]) / 2, moments["mu11"])
    colour, tint, flux, burnt = _colour_of(window[y0:y1, x0:x1], mask)
    return Spot(
        x_px=left + x0 + centre[0],
        y_px=top + y0 + centre[1],
        colour=colour,
        width_px=4 * math.sqrt(max(mean - spread, 0) / total + 1 / 12),
        length_px=4 * math.sqrt((mean + spread) / total + 1 / 12),
        flux=flux,
        contrast=peak - ground,
        tint=tint,
        burnt=burnt,
        asymmetry=_asymmetry(weight, centre, total),
    )


def _weights(image: Image, x: int, y: int) -> Plane:
    """Luma, which JPEG keeps sharp, with more of the laser's channel where that is all there is."""
    core = cv2.mean(image[max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2])[:3]
    if max(core) - min(core) < 30:
        return _WEIGHTS["white"]
    return _WEIGHTS[LASER_COLOURS[core.index(max(core))]]


def _outline(
    signal: Plane, seed: tuple[int, int], peak: float
) -> tuple[Box, Plane, float, float] | None:
    """Grow down from the peak, taking the background from just around what has been found.

    A spot on a pale float is so measured against the float, not against the dark water.
    Gives a box, the spot's pixels in it, the level that bounds them, and the background.
    """
    height, width = signal.shape
    level = peak - max(8.0, 0.15 * (peak - _median(_rim(signal))))
    _, (x, y, w, h) = _flood(signal, seed, level)
    for growth in (1, 2):
        margin = growth * (4 + min(w, h) * 3 // 5)
        x0, y0 = max(x - margin, 0), max(y - margin, 0)
        x1, y1 = min(x + w + margin, width), min(y + h + margin, height)
        part = signal[y0:y1, x0:x1]
        ground = _median(_rim(part))
        if peak - ground < _MIN_CONTRAST:
            return None
        for share in (_LEVEL, 0.7) if growth == 2 else (_LEVEL,):
            level = ground + share * (peak - ground)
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


def _rim(patch: Plane) -> Plane:
    return np.concatenate((patch[0], patch[-1], patch[:, 0], patch[:, -1]))


def _median(values: Plane) -> float:
    values.sort()
    return float(values[len(values) // 2])


_HALO = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7))


def _colour_of(patch: Image, mask: Plane) -> tuple[Colour, float, float, bool]:
    """Colour, tint, flux, and whether the core is burnt out.

    A tint counts only where the pixel has it and the added light has it too. White light on
    a red float has only the first; white light that clips over blue water, only the second.
    """
    rim = _rim(patch)
    rim.sort(axis=0)
    ground = rim[len(rim) // 2].astype(np.float32)
    pixels = patch[cv2.dilate(mask, _HALO).view(np.bool_)].astype(np.float32)
    added = pixels - ground
    flux = float(added.sum()) / 3
    burnt = bool(np.minimum(np.minimum(pixels[:, 0], pixels[:, 1]), pixels[:, 2]).max() >= 232)
    own, new = pixels @ _LEADS, added @ _LEADS
    lead = np.minimum(own + _RAW_ALLOWANCE * np.abs(ground @ _LEADS), new)
    lead = np.maximum(np.minimum(lead[:, :3], lead[:, 3:]), 0)
    strengths = np.einsum("ij,ij->j", lead, lead)
    channel = int(strengths.argmax())
    weight = lead[:, channel]
    if (total := float(weight.sum())) < 3 * len(weight):
        return "white", 0.0, flux, burnt
    tint = float(strengths[channel]) / total
    if tint < _MIN_TINT:
        return "white", tint, flux, burnt
    first, second = (weight @ new)[channel::3].tolist()
    # A laser lifts one channel over the other two alike; a warm lamp lifts them in steps.
    pure = min(first, second) > _PURITY[channel] * max(first, second)
    return LASER_COLOURS[channel] if pure else "other", tint, flux, burnt


_LEADS = np.hstack([np.eye(3) - np.roll(np.eye(3), shift, 0) for shift in (1, 2)]).astype("f4")
"""Takes blue, green, red to each channel's lead over the next, then over the one after."""
_RAW_ALLOWANCE = 0.3
_MIN_TINT = 12.0
_PURITY = (0.4, 0.45, 0.66)


def _asymmetry(weight: Plane, centre: tuple[float, float], total: float) -> float:
    turn = np.array([[-1, 0, 2 * centre[0]], [0, -1, 2 * centre[1]]])
    turned = cv2.warpAffine(weight, turn, weight.shape[::-1])
    return float(cv2.norm(weight, turned, cv2.NORM_L1)) / (2 * total)
