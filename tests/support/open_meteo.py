"""A stand-in for Open-Meteo on loopback, with a steady sea of Hs 2 m and Te 8 s."""

import contextlib
import json
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest import mock
from urllib.parse import parse_qsl, urlsplit

import numpy as np


def year_of_waves(query, hs_m=2.0):
    end = np.datetime64(query["end_date"]) + 1
    times = np.arange(query["start_date"], end, dtype="datetime64[h]").astype("datetime64[m]")
    values = {"wave_height": hs_m, "wave_period": 8, "wave_peak_period": 10, "wave_direction": 270}
    hourly = {name: [hs_m and value] * len(times) for name, value in values.items()}
    return {
        **{name: round(2 * float(query[name])) / 2 for name in ("latitude", "longitude")},
        "hourly_units": {"time": "iso8601", "wave_height": "m"},
        "hourly": {"time": times.astype(str).tolist(), **hourly},
    }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.asked.append(query)
        reply = self.server.replies.get(int(query["start_date"][:4]), year_of_waves)(query)
        status, body, headers = reply if isinstance(reply, tuple) else (200, reply, {})
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@contextlib.contextmanager
def mock_open_meteo():
    """Serve, and point the setting here. `asked` lists the queries; `replies` overrides a year."""
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.asked, server.replies = [], {}
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/v1/marine"
        settings = {"WAVEDECK_OPEN_METEO_URL": address, "WAVEDECK_OPEN_METEO_KEY": ""}
        try:
            with mock.patch.dict(os.environ, settings):
                yield server
        finally:
            server.shutdown()
