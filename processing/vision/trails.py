"""Lights followed from frame to frame while it is not known which of them is the spot."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from processing.vision.spot import Spot

_KEPT = 90
_FIRST_STEP_PX = 60.0


@dataclass
class Trail:
    """One light in consecutive frames, the newest last."""

    spots: list[Spot] = field(default_factory=list)
    rival: bool = False
    """It was seen beside the spot, so it is something else."""

    @property
    def last(self) -> Spot:
        return self.spots[-1]

    def span_px(self) -> tuple[float, float]:
        xs, ys = [spot.x_px for spot in self.spots], [spot.y_px for spot in self.spots]
        return max(xs) - min(xs), max(ys) - min(ys)

    def surprise(self, spot: Spot) -> float:
        """Under 1 if `spot` could be this light one frame on."""
        last = self.last
        change = abs(math.log(max(spot.flux, 1) / max(last.flux, 1))) / 0.55
        change = max(change, abs(math.log(spot.width_px / last.width_px)) / 0.35)
        if len(self.spots) == 1:
            across, down = abs(spot.x_px - last.x_px), abs(spot.y_px - last.y_px)
            return max(change, math.hypot(3 * across, down) / _FIRST_STEP_PX)
        step_x, step_y = last.x_px - self.spots[-2].x_px, last.y_px - self.spots[-2].y_px
        miss = math.hypot(2 * (spot.x_px - last.x_px - step_x), spot.y_px - last.y_px - step_y)
        return max(change, miss / (14 + 0.4 * math.hypot(step_x, step_y)))


def extend_trails(trails: Iterable[Trail], spots: list[Spot]) -> list[Trail]:
    """A trail for each of `spots`: the old one that it continues best, or else a new one."""
    old = list(trails)
    pairs = sorted(
        (trail.surprise(spot), i, j) for i, trail in enumerate(old) for j, spot in enumerate(spots)
    )
    owners: dict[int, int] = {}
    for surprise, i, j in pairs:
        if surprise < 1 and j not in owners and i not in owners.values():
            owners[j] = i
    return [
        Trail([*old[owners[j]].spots[-_KEPT:], spot], old[owners[j]].rival)
        if j in owners
        else Trail([spot])
        for j, spot in enumerate(spots)
    ]
