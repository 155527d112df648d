"""Whether a record repeats itself, as regular waves do and a sea does not."""

import numpy as np

from processing.arrays import Floats
from processing.waves.level import Band
from processing.waves.series import Series, weighted_median


def repeat_period(series: Series, band: Band, *, throughout: bool) -> float | None:
    """Return the fundamental period of regular waves, or None for a sea.

    Behind a bar or a model a harmonic may be the highest peak, so two and three peak periods
    are tried as well. Unless `throughout`, half of the record's energy repeating is enough.
    """
    for multiple in (1, 2, 3):
        period_s = multiple * band.period_s
        if series.duration_s < (1 + multiple) * period_s:
            break
        mismatch, energy = _mismatch(series, period_s, period_s, band.noise_m)
        if not energy.sum() > 0:
            break
        if weighted_median(mismatch, energy) > 0.03:
            continue
        if not throughout:
            return period_s
        # A wave group repeats from one wave to the next, but not three waves on.
        lag_s = period_s * (3 if series.duration_s > 6 * period_s else 1)
        mismatch, energy = _mismatch(series, period_s, lag_s, band.noise_m)
        if not energy.sum() > 0 or np.average(mismatch, weights=energy) < 0.15:
            return period_s
    return None


def _mismatch(
    series: Series, period_s: float, lag_s: float, noise_m: float
) -> tuple[Floats, Floats]:
    """Return, a period at a time, 1 − the correlation with `lag_s` later, and the energy."""
    whole, part = divmod(lag_s / series.step_s, 1)
    height, lag = series.height_m, int(whole)
    now = height[: -lag - 1]
    later = (1 - part) * height[lag:-1] + part * height[lag + 1 :]
    width = period_s / series.step_s
    starts = np.arange(0, now.size, max(1, round(width)))
    difference = np.add.reduceat(np.nan_to_num((later - now) ** 2 - 2 * noise_m**2), starts)
    energy = np.add.reduceat(np.nan_to_num(later**2 + now**2), starts)
    return difference[energy > 0] / energy[energy > 0], energy[energy > 0]
