"""`wavedeck track` beside merely decoding the same film, and the tracker's time a frame.

Run as `python -m benchmarks.track [FRAMES]`. With trackpy installed, it is timed too.
"""

import importlib.util
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np

from processing.vision.tracker import SpotTracker
from tests.support.films import PX_PER_M, WARM, Scene, Strip, write_film, write_rig

DECODE = "import cv2, sys\nfilm = cv2.VideoCapture(sys.argv[1])\nwhile film.read()[0]: pass"
SCENES = (
    Scene("red", glints=3, lamp=WARM, flicker=0.08, hidden=range(200, 212), seed=1),
    Scene("green", glints=3, lamp=(1, 1, 1), flicker=0.08, swing=120, shutter=0.3, seed=2),
)


def wall_s(*arguments: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def tracker_ms(film: Path, lefts: list[int]) -> float:
    cv2.setNumThreads(1)
    trackers = [SpotTracker((left, 0, 200, 720)) for left in lefts]
    capture, spent = cv2.VideoCapture(str(film)), []
    while (read := capture.read())[0]:
        start = time.thread_time()
        for tracker in trackers:
            tracker.update(read[1])
        spent.append(time.thread_time() - start)
    return 1000 * float(np.mean(spent))


def trackpy_ms(film: Path) -> float:
    import trackpy

    grey = cv2.cvtColor(cv2.VideoCapture(str(film)).read()[1], cv2.COLOR_BGR2GRAY)
    trackpy.locate(grey, 15, minmass=2000)
    start = time.thread_time()
    for _ in range(5):
        trackpy.locate(grey, 15, minmass=2000)
    return 1000 * (time.thread_time() - start) / 5


def main() -> None:
    frames = int(sys.argv[1]) if len(sys.argv) > 1 else 1800
    strips = [Strip(scene) for scene in SCENES]
    with tempfile.TemporaryDirectory() as folder:
        film, out = Path(folder, "film.avi"), Path(folder, "out.csv")
        lefts = write_film(film, strips, frames)
        rig = write_rig(Path(folder, "rig.toml"), strips, lefts)
        command = ("-m", "wavedeck", "track", film, "--rig", rig, "--out", out)
        runs = [(wall_s("-c", DECODE, film), wall_s(*command)) for _ in range(3)]
        decode_s, track_s = np.min(runs, axis=0)
        print(f"{frames} frames of 720p MJPG, two spots; whole processes, best of 3")
        print(f"decode {decode_s:.2f} s, track {track_s:.2f} s: {track_s / decode_s:.2f} times")
        rows = np.genfromtxt(out, delimiter=",", skip_header=1)[:, 2::3]
        truth = [[strip.truth(n)[1] for strip in strips] for n in range(frames)]
        error_mm = (rows - truth) / PX_PER_M * 1000
        rms_mm, worst_mm = np.sqrt(np.nanmean(error_mm**2)), np.nanmax(np.abs(error_mm))
        print(f"error {rms_mm:.3f} mm RMS, {worst_mm:.2f} mm at worst; {np.isnan(rows).sum()} gaps")
        ours_ms = tracker_ms(film, lefts)
        print(f"tracker {ours_ms:.2f} ms of CPU a frame")
        if importlib.util.find_spec("trackpy"):
            theirs_ms = trackpy_ms(film)
            print(f"trackpy {theirs_ms:.0f} ms a frame: {theirs_ms / ours_ms:.0f} times as long")


if __name__ == "__main__":
    main()
