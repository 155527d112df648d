"""The shape of every ramp."""


def ease(fraction: float) -> float:
    """Rise from 0 to 1 as `fraction` does, level at both ends, so that velocity never jumps."""
    fraction = min(1.0, max(0.0, fraction))
    return fraction * fraction * (3 - 2 * fraction)


def blend(start: float, end: float, fraction: float) -> float:
    return end if fraction >= 1 else start + (end - start) * ease(fraction)
