"""A device of the `wavedeck` protocol on a bench where time passes only when asked.

The protocol suite uses nothing but `Bench`. To run it on firmware, subclass that over an
emulator and add the subclass to `BENCHES`.
"""

from abc import ABC, abstractmethod

import numpy as np

from devices.simulated.paddle import NativePaddle

SAMPLE_S = 0.01


def crc(data):
    """CRC-16/CCITT-FALSE bit by bit, apart from the product's."""
    value = 0xFFFF
    for byte in data:
        value ^= byte << 8
        for _ in range(8):
            value = (value << 1 ^ 0x1021 if value & 0x8000 else value << 1) & 0xFFFF
    return value


def framed(text):
    return f"{text}*{crc(text.encode()):04X}\n".encode()


class Bench(ABC):
    resolution_mm = 0.002
    """The smallest step of the paddle."""

    def __init__(self):
        self.number = 0
        self.trace_mm = [0.0]
        """The paddle's true position at every `SAMPLE_S` so far."""

    @abstractmethod
    def send(self, data):
        """Deliver bytes, and give those that the device has sent by the time it has answered."""

    @abstractmethod
    def sample(self):
        """Let `SAMPLE_S` pass, and add the position to `trace_mm`."""

    @abstractmethod
    def reset(self): ...

    @abstractmethod
    def set_input(self, name, active): ...

    def replies(self, data):
        lines = self.send(data).decode().splitlines()
        assert all(framed(line[:-5]) == f"{line}\n".encode() for line in lines)
        return [line[:-5].split() for line in lines]

    def ask(self, command):
        self.number = self.number % 255 + 1
        replies = self.replies(framed(f"{self.number} {command}"))
        (reply,) = (words[1:] for words in replies if words[0] == str(self.number))
        return reply

    def status(self):
        _, state, cause, key, position_um, room = self.ask("PING")
        return {
            "state": state,
            "cause": cause,
            "key": int(key),
            "position_mm": int(position_um) / 1000,
            "room": int(room),
        }

    def start(self, name, *numbers):
        return self.ask(" ".join(map(str, (name, self.status()["key"], *numbers))))

    def run(self, seconds, each_tenth=None):
        """Give the positions over that time. The heartbeat is kept unless something else is."""
        first = len(self.trace_mm)
        for count in range(round(seconds / SAMPLE_S)):
            if count % 10 == 0:
                (each_tenth or self.status)()
            self.sample()
        return np.array(self.trace_mm[first:])


class SimulatorBench(Bench):
    def __init__(self):
        super().__init__()
        self._paddle = NativePaddle()

    def send(self, data):
        return self._paddle.exchange(data)

    def sample(self):
        self.trace_mm.append(self._paddle.tick() * 1000)

    def reset(self):
        self._paddle.reset()

    def set_input(self, name, active):
        self._paddle.set_input(name, active)


BENCHES = {"simulator": SimulatorBench}
