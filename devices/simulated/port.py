"""Serves a simulated serial device at an address that survives unplugging."""

import contextlib
import os
import select
import socket
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

Exchange = Callable[[bytes], bytes]
"""A device: given what the host sent, perhaps nothing, it gives what it has to send."""

WAKE_S = 0.05


class _Wire(Protocol):
    def read(self) -> bytes:
        """Wait up to `WAKE_S`."""

    def write(self, data: bytes) -> None:
        """What nobody reads is lost, as on a real line."""

    def close(self) -> None: ...


class SimulatedPort:
    """Calls `device` from one thread, when bytes come and at least every `WAKE_S`.

    It is a pseudo-terminal behind the link `path`, or with no path a loopback socket.
    """

    def __init__(self, device: Exchange, path: Path | None) -> None:
        self.address = ""
        """What goes in a rig file as `port`."""
        self._device = device
        self._path = path
        self._socket_number = 0
        self._unplugged = threading.Event()
        self._thread: threading.Thread | None = None
        self.plug()

    def plug(self) -> None:
        if self._thread is not None:
            return
        wire: _Wire
        if self._path is not None and sys.platform != "win32":
            wire, self.address = _Terminal(self._path), str(self._path)
        else:
            wire = server = _Loopback(self._socket_number)
            self._socket_number = server.number
            self.address = f"socket://127.0.0.1:{server.number}"
        self._unplugged.clear()
        self._thread = threading.Thread(
            target=self._serve, args=(wire,), name="simulated port", daemon=True
        )
        self._thread.start()

    def unplug(self) -> None:
        """Pull the cable. The device keeps its power and its state."""
        if self._thread is not None:
            self._unplugged.set()
            self._thread.join()
            self._thread = None

    def _serve(self, wire: _Wire) -> None:
        with contextlib.closing(wire):
            data = b""
            while data or not self._unplugged.is_set():
                if output := self._device(data):
                    wire.write(output)
                data = b"" if self._unplugged.is_set() else wire.read()


class _Terminal:
    def __init__(self, path: Path) -> None:
        import tty

        self._path = path
        # The host's end is held open too, or this end would fail whenever no host has it.
        self._device_end, self._host_end = os.openpty()
        tty.setraw(self._host_end)
        os.set_blocking(self._device_end, False)
        path.symlink_to(os.ttyname(self._host_end))

    def read(self) -> bytes:
        with contextlib.suppress(BlockingIOError):
            if select.select([self._device_end], [], [], WAKE_S)[0]:
                return os.read(self._device_end, 4096)
        return b""

    def write(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._device_end, data)

    def close(self) -> None:
        self._path.unlink(missing_ok=True)
        os.close(self._device_end)
        os.close(self._host_end)


class _Loopback:
    """One host at a time: a second is turned away, as from a busy port."""

    def __init__(self, number: int) -> None:
        self._server = socket.create_server(("127.0.0.1", number))
        self._host: socket.socket | None = None
        self.number: int = self._server.getsockname()[1]

    def read(self) -> bytes:
        watched = [self._server, self._host] if self._host else [self._server]
        ready = select.select(watched, [], [], WAKE_S)[0]
        if self._host is not None and self._host in ready:
            with contextlib.suppress(OSError):
                if data := self._host.recv(4096):
                    return data
            self._host.close()
            self._host = None
        elif ready:
            with contextlib.suppress(OSError):
                self._admit(self._server.accept()[0])
        return b""

    def _admit(self, host: socket.socket) -> None:
        if self._host is not None:
            host.close()
            return
        self._host = host
        host.setblocking(False)
        host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        if self._host is not None:
            with contextlib.suppress(OSError):
                self._host.send(data)

    def close(self) -> None:
        if self._host is not None:
            self._host.close()
        self._server.close()
