"""The water's surface as linear theory's response to where the paddle has been."""

import math

import numpy as np

from devices.simulated.options import DEPTH_M, LENGTH_M, TICK_S, SimulatorOptions
from processing.arrays import Floats
from processing.waves.dispersion import group_speed, wavenumber
from processing.waves.paddle import height_per_stroke

PASS_HZ, STOP_HZ = 3.5, 5.0
"""Ripples die away between these, which bounds how long the tank remembers."""

LOOK_BACK_S = 60.0


class Water:
    """A filter a float, over one history. It has no clock and no threads.

    The beach reflects once; the paddle absorbs what comes back to it.
    """

    def __init__(self, options: SimulatorOptions) -> None:
        memory_s = 2 * LENGTH_M / group_speed(STOP_HZ, DEPTH_M) + 10
        self._taps = round(memory_s / TICK_S)
        self._responses = np.array(
            [_response(x_m, options, self._taps)[::-1] for x_m in options.positions_m]
        )
        self._kept = self._taps + round(LOOK_BACK_S / TICK_S)
        self._history = np.zeros(2 * self._kept)
        self._end = self._kept
        self._tick = 0  # of the newest position
        shape = (2**15, len(options.positions_m))
        self._noise = np.random.default_rng(options.seed).normal(0, options.noise_m, shape)

    def push(self, position_m: float) -> None:
        """Take the paddle's position at the next tick."""
        if self._end == len(self._history):
            self._history[: self._kept] = self._history[self._kept :]
            self._end = self._kept
        self._history[self._end] = position_m
        self._end += 1
        self._tick += 1

    def heights_m(self, elapsed_s: float) -> Floats:
        """At each float. A time ahead of the history finds the paddle held where it is."""
        ticks = max(elapsed_s / TICK_S, self._tick - LOOK_BACK_S / TICK_S + 2)
        tick = math.floor(ticks)
        end = self._end - (self._tick - tick)
        window = self._history[min(end - self._taps - 1, self._end - 1) : min(end, self._end)]
        if len(window) <= self._taps:
            window = np.pad(window, (0, self._taps + 1 - len(window)), mode="edge")
        between = window[:-1] + (ticks - tick) * np.diff(window)
        # einsum, because a matrix product would wake the linear algebra library's threads.
        heights: Floats = np.einsum("gt,t->g", self._responses, between)
        heights += self._noise[tick % len(self._noise)]
        return heights


def lag_s(options: SimulatorOptions) -> float:
    """How far all the water runs behind the paddle.

    Far-field theory leaves out the standing modes at the paddle, so its response begins a
    little before its cause, the more so the nearer the float. The lag makes room for that.
    """
    return 0.5 + 0.5 * max(0.0, 3.0 - min(options.positions_m))


def _response(x_m: float, options: SimulatorOptions, taps: int) -> Floats:
    """The height at `x_m`, tick by tick, after the paddle is out by one metre for one tick."""
    size = 2**15
    all_hz = np.fft.rfftfreq(size, TICK_S)
    band = (all_hz > 0) & (all_hz < STOP_HZ)
    frequency_hz = all_hz[band].astype(np.float64)
    k = wavenumber(frequency_hz, DEPTH_M)
    travel = np.exp(-1j * k * x_m) + options.reflection * np.exp(-1j * k * (2 * LENGTH_M - x_m))
    made = 1j * height_per_stroke(frequency_hz, DEPTH_M, options.paddle)
    taper = np.cos(np.pi / 2 * np.clip((frequency_hz - PASS_HZ) / (STOP_HZ - PASS_HZ), 0, 1)) ** 2
    # Reading between ticks costs one tick of the lag, and sinc² of the height.
    lag = np.exp(-2j * np.pi * frequency_hz * (lag_s(options) - TICK_S))
    spectrum = np.zeros(len(all_hz), complex)
    spectrum[band] = made * travel * taper * lag / np.sinc(frequency_hz * TICK_S) ** 2
    response = np.fft.irfft(spectrum, size)[:taps]
    # Cutting it leaves a trace of a steady level, and a paddle parked off centre makes none.
    response -= response.mean()
    return response
