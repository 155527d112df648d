"""Work that the recorder does by itself, as a plain sequence in a thread."""

import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from devices.generator.wave import WavePlan, WaveRequest
from processing.errors import DeviceError
from sessions.travel import last_wave_delay_s

if TYPE_CHECKING:
    from sessions.recorder.core import Recorder


class Cancelled(Exception):
    """A job was told to end early. Its text is the reason."""


class Job:
    """The handle by which a sequence waits, and by which others cut it short."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._cancelled = threading.Event()
        self._reason = ""

    def cancel(self, reason: str) -> None:
        self._reason = self._reason or reason
        self._cancelled.set()

    def sleep(self, seconds: float) -> None:
        if self._cancelled.wait(seconds):
            raise Cancelled(self._reason)

    def wait_until(self, condition: Callable[[], bool]) -> None:
        self.sleep(0)
        while not condition():
            self.sleep(0.02)


class TimedRun:
    """One session: ramp up, hold for the duration, ramp down, and let the waves arrive."""

    def __init__(
        self, recorder: "Recorder", job: Job, wave: WaveRequest | None, duration_s: float
    ) -> None:
        self._recorder, self._job = recorder, job
        self._wave, self._duration_s = wave, duration_s
        self._equipment = recorder.equipment
        self._tail_s = 0.0

    def begin(self, name: str = "", **details: object) -> WavePlan | None:
        """Open the session and set the paddle going. `finish` must follow unless this raises."""
        self._equipment.wait_until_ready()
        self._job.sleep(0)
        self._recorder.open_session(name, planned_duration_s=self._duration_s, **details)
        plan = None
        try:
            if self._wave:
                plan = self._recorder.move_paddle(self._wave, lambda: self._job.sleep(0))
        except BaseException as error:
            self._abandon(error)
            raise
        ramp_s = plan.ramp_s if plan else 0.0
        if self._wave:
            delay_s = last_wave_delay_s(self._equipment.rig, self._wave, self._duration_s)
            self._tail_s = min(max(0.0, delay_s - ramp_s), self._duration_s) + 0.3
        self._recorder.ends_s = time.monotonic() + 2 * ramp_s + self._duration_s + self._tail_s
        return plan

    def finish(self) -> None:
        """See the run out. However it ends, the paddle is stopped and the session closed."""
        try:
            if self._wave:
                self._job.wait_until(lambda: self._phase() == "running")
            until_s = time.monotonic() + self._duration_s
            while (left_s := until_s - time.monotonic()) > 0:
                self._phase()
                self._job.sleep(min(left_s, 0.05))
            if self._wave:
                self._equipment.required_generator().ramp_down()
                self._job.wait_until(lambda: not self._equipment.moving)
                self._job.sleep(self._tail_s)
        except BaseException as error:
            self._abandon(error)
            raise
        self._recorder.close_session("complete", "The run finished.")

    def _phase(self) -> str:
        """Raises DeviceError once the generator has stopped without being asked."""
        status = self._equipment.generator_status()
        if self._wave is None or status is None:
            return "unused"
        if not status.moving:
            self._job.sleep(0)
            raise DeviceError(status.fault or "The generator stopped without being asked.")
        return status.phase

    def _abandon(self, error: BaseException) -> None:
        try:
            self._recorder.bring_to_rest()
        finally:
            fault = None if isinstance(error, Cancelled) else str(error)
            self._recorder.close_session("interrupted", str(error), fault)
