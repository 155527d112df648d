"""How the recorder stands, as it tells its clients. Times are on the monotonic clock."""

from dataclasses import dataclass
from pathlib import Path

from devices.generator.wave import GeneratorStatus
from devices.roles import Health

LIVE_WINDOW_S = 600.0
"""How much of each stream the recorder and its clients keep in memory."""

LIVE_EVENTS = 5000


@dataclass(frozen=True)
class RecordingStatus:
    folder: Path
    started_s: float
    ends_s: float | None = None
    """When a timed run expects to finish."""


@dataclass(frozen=True)
class RecorderState:
    now_s: float
    rig_path: Path | None
    generator: GeneratorStatus | None
    devices: tuple[Health, ...]
    recording: RecordingStatus | None
    last_session: Path | None
    free_bytes: int
    fault: str | None = None
    """The failure of the disk or a device that ended the last session."""

    @property
    def moving(self) -> bool:
        return self.generator is not None and self.generator.moving
