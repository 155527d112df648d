"""What a tracker has learnt of its own spot, by which it tells it from other lights."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from processing.vision.spot import Colour, Spot

_REMEMBERED = 150
_REFRESH_EVERY = 16


class Likeness:
    """The usual size, light and symmetry of the spot, and the line that it moves along."""

    def __init__(self, colour: Colour, spots: Sequence[Spot]) -> None:
        self.colour = colour
        self.moved = False
        self._spots = deque(spots, maxlen=_REMEMBERED)
        self._first = spots[0]
        self._count = 0
        self._refresh()

    def learn(self, spot: Spot) -> None:
        self._spots.append(spot)
        self.moved = self.moved or abs(spot.y_px - self._first.y_px) > 3
        self._count += 1
        if self._count % _REFRESH_EVERY == 0 or self._count in (2, 4, 8):
            self._refresh()

    def fits(self, spot: Spot) -> bool:
        """Whether this could be the whole spot: not a part of it, and merged with nothing."""
        if spot.asymmetry > self._asymmetry or spot.flux < 0.68 * self.least_flux:
            return False
        if self.colour == "white":
            wide = spot.width_px / self._width_px
            return spot.tint < 30 and 0.72 < wide < 1.25 and spot.flux < 1.7 * self.most_flux
        tinted = spot.colour == self.colour or (self._faint and spot.colour == "white")
        return tinted and 0.6 < spot.width_px / self._width_px < 1.5

    def on_line(self, spot: Spot) -> bool:
        down = spot.y_px - self._y_px
        beyond = max(0.0, abs(down) - self._reach_px)
        miss = abs(spot.x_px - self._x_px - self._lean * down)
        return miss < 3 + 4 * self._wander_px + 0.25 * beyond

    def is_at(self, spot: Spot) -> bool:
        return spot.distance_px(self._spots[-1]) < spot.width_px

    def _refresh(self) -> None:
        table = np.array(
            [(s.flux, s.width_px, s.asymmetry, s.tint, s.x_px, s.y_px) for s in self._spots]
        )
        ranked, count = np.sort(table, axis=0), len(table)
        low, middle, high = (ranked[count * tenths // 10].tolist() for tenths in (2, 5, 9))
        self.least_flux: float = low[0]
        self.most_flux: float = high[0]
        self._width_px: float = middle[1]
        self._asymmetry: float = max(0.075 if count > 8 else 0.12, min(3 * middle[2], 0.25))
        self._faint: bool = low[3] < 18
        self._x_px, self._y_px = (float(mean) for mean in table[:, 4:].mean(axis=0))
        across, down = table[:, 4] - self._x_px, table[:, 5] - self._y_px
        self._lean = float(across @ down / (down @ down + 25 * count))
        self._wander_px = float(np.std(across - self._lean * down))
        self._reach_px = float(np.abs(down).max())
