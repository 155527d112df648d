"""Intervals and steadiness of values taken a wave at a time."""

import math

import numpy as np

from processing.arrays import Floats

FEWEST_WAVES = 3
STEADY_WAVES = 5
STEADY_WITHIN = 0.02
_MOST_BATCHES = 30
_UNSEEN_MEMORY = 0.6
_T_TABLE = (12.706, 4.303, 3.182)


def student_t(freedom: float) -> float:
    """The two-sided 95 % point: tabled to three degrees, then by Fisher's expansion."""
    if freedom <= len(_T_TABLE):
        return float(np.exp(np.interp(freedom, (1, 2, 3), np.log(_T_TABLE))))
    return 1.95996 + 2.37227 / freedom + 2.8225 / freedom**2 + 2.556 / freedom**3 + 1.6 / freedom**4


def half_width(values: Floats) -> float | None:
    """Of the mean's 95 % interval. Waves that resemble the one before count for fewer.

    With lag-one correlation r, n waves are worth n (1 − r) / (1 + r). A long series is first
    averaged in batches, which takes in slower wandering too.
    """
    values = values[np.isfinite(values)]
    if len(values) < FEWEST_WAVES:
        return None
    if len(values) >= 2 * _MOST_BATCHES:
        values = np.array([batch.mean() for batch in np.array_split(values, _MOST_BATCHES)])
    count, off = len(values), values - values.mean()
    if not (squares := float(np.sum(off**2))):
        return 0.0
    lag_one = float(np.sum(off[1:] * off[:-1])) / squares
    # A short series reads r low, and cannot rule a little of it out.
    lag_one = min(max(lag_one + (1 + 4 * lag_one) / count, _UNSEEN_MEMORY / count), 0.9)
    worth = max(count * (1 - lag_one) / (1 + lag_one), FEWEST_WAVES)
    return student_t(worth - 1) * math.sqrt(squares / count / (worth - 1))


def is_steady(values: Floats, floor: float = 0.0) -> bool:
    """Whether neither end differs from the rest by more than 2 %, `floor`, and its scatter."""
    values = values[np.isfinite(values)]
    if len(values) < FEWEST_WAVES:
        return False
    # Successive differences give the scatter, and a trend or a jump hardly enters their median.
    steps = np.diff(values)
    scatter = 1.05 * float(np.median(np.abs(steps - np.median(steps))))
    allowed = max(STEADY_WITHIN * abs(float(np.median(values))), floor)
    third = max(1, len(values) // 3)
    drift = abs(float(values[:third].mean() - values[-third:].mean()))
    ends = float(np.abs(values[[0, -1]] - np.median(values)).max())
    return drift <= max(allowed, 4 * scatter * math.sqrt(2 / third)) and ends <= max(
        2 * allowed, 5 * scatter
    )
