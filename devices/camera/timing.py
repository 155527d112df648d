"""Frame times: another clock's stamps on ours, and the rate and losses that they show."""

import math
import statistics
from collections import deque

_DRIFT = 1e-4
"""How fast two quartz clocks may part, in seconds a second."""


class SenderClock:
    """Maps a sender's capture stamps to the monotonic clock.

    The frame that took the least time to arrive fixes the offset, so that delays in the
    network or in this process do not enter the times.
    """

    def __init__(self) -> None:
        self._offset_s = math.inf
        self._stamp_s: float | None = None
        self._time_s = -math.inf
        self._interval_s = math.inf

    def time_s(self, stamp_s: float | None, arrival_s: float) -> float:
        """Always later than the last answer. Without a usable stamp, the time of arrival."""
        if stamp_s is None or not math.isfinite(stamp_s) or stamp_s == self._stamp_s:
            time_s = arrival_s
        else:
            step_s = 0.0 if self._stamp_s is None else stamp_s - self._stamp_s
            if step_s < 0:  # the sender's clock was set back
                self._offset_s = self._time_s + self._interval_s - stamp_s
            elif step_s > 0:
                self._interval_s = min(step_s, 1.0)
                self._offset_s += _DRIFT * self._interval_s
            self._offset_s = min(self._offset_s, arrival_s - stamp_s)
            self._stamp_s, time_s = stamp_s, stamp_s + self._offset_s
        self._time_s = max(time_s, self._time_s + 1e-5)
        return self._time_s


class FrameMeter:
    """Measures the frame rate, and counts the frames that are missing from it."""

    def __init__(self) -> None:
        self.fps: float | None = None
        self.dropped = 0
        self._intervals: deque[float] = deque(maxlen=60)
        self._last_s: float | None = None
        self._owed = 0

    def resume(self) -> None:
        """After a break, which is reported as such and not as dropped frames."""
        self._last_s, self._owed = None, 0

    def add(self, time_s: float) -> None:
        last_s, self._last_s = self._last_s, time_s
        if last_s is None or time_s <= last_s:
            return
        self._intervals.append(time_s - last_s)
        self.fps = len(self._intervals) / sum(self._intervals)
        if len(self._intervals) < 8:
            return
        # Late frames come in a burst, which pays back the gap before it: none was dropped.
        missing = round((time_s - last_s) / statistics.median(self._intervals)) - 1
        change = max(missing, -self._owed)
        self._owed = self._owed + change if missing else 0
        self.dropped += change
