"""What the generator was told to make, as a recording's events tell it."""

import math
from dataclasses import dataclass

from devices.generator.wave import WaveRequest
from sessions.recording import Recording
from sessions.travel import steady_delays_s


@dataclass(frozen=True)
class Stretch:
    """One wave held at full stroke, with the times when it is steady at every gauge."""

    wave: WaveRequest
    expected_height_m: float
    from_s: float
    to_s: float
    """Infinite while the paddle is still making it."""


def stretches(recording: Recording) -> list[Stretch]:
    changes = [e for e in recording.events if e.kind == "generator" and "phase" in e.data]
    ends_s = [*(event.time_s for event in changes[1:]), math.inf]
    found = []
    for event, end_s in zip(changes, ends_s, strict=False):
        if event.data["phase"] == "running" and (plan := event.data.get("plan")):
            wave = WaveRequest(**plan["request"])
            arrives_s, leaves_s = steady_delays_s(recording.rig, wave)
            from_s = event.time_s - event.data.get("held_s", 0.0) + arrives_s
            found.append(Stretch(wave, plan["expected_height_m"], from_s, end_s + leaves_s))
    return found


def current_wave(recording: Recording) -> WaveRequest | None:
    """The wave that the paddle was making, or ramping, when the recording ends."""
    for event in reversed(recording.events):
        if event.kind == "generator" and "phase" in event.data:
            plan = event.data.get("plan")
            moving = plan and event.data["phase"] not in ("stopped", "offline")
            return WaveRequest(**plan["request"]) if moving else None
    return None
