"""Open a one-hour run of four channels at 1 kHz in Review, pan along it, and move a window.

Opening is timed until the result and both traces are on screen, and is set against reading the
same file whole with h5py. The targets are 2 s to open, and 30 frames/s at every zoom.
Without a screen, set QT_QPA_PLATFORM=offscreen.
"""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from PySide6.QtWidgets import QApplication

from tauwall.gui import tasks, theme
from tauwall.gui.context import Context
from tauwall.gui.review.example import synthetic_run
from tauwall.gui.review.page import ReviewPage
from tauwall.gui.review.strip import Strip
from tauwall.instrument.runs.saving import save_run

SECONDS, RATE, FRAMES = 3600.0, 1000.0, 150


def timed(action: Callable[[], object]) -> float:
    """Until all that it set going has been drawn."""
    began = time.perf_counter()
    action()
    QApplication.processEvents()
    while not tasks.all_done():
        time.sleep(0.001)
        QApplication.processEvents()
    QApplication.processEvents()
    return time.perf_counter() - began


def read_whole(path: Path) -> None:
    with h5py.File(path) as file:
        for log in file["entry/raw"].values():
            for column in log.values():
                column[()]


def frame_times(strip: Strip, span: float) -> list[float]:
    """Each frame moves the view by a fiftieth of its width, as a brisk drag does."""
    frames = []
    for frame in range(FRAMES):
        start = (SECONDS - span) / 3 + (frame - FRAMES / 2) * span / 50 * (span < SECONDS)
        start += frame * (span == SECONDS)
        began = time.perf_counter()
        strip.box.setXRange(start, start + span, padding=0)
        QApplication.processEvents()
        QApplication.processEvents()  # a scene asks for its paint one turn later
        frames.append(time.perf_counter() - began)
        assert len(strip.curve.xData) > 100
    return frames


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TAUWALL_HOME"] = folder
        path = save_run(Path(folder, "hour.h5"), synthetic_run("An hour", 150e-6, RATE, SECONDS))
        application = QApplication([])
        tasks.GarbageCollector(application)
        theme.apply("light")
        page = ReviewPage(Context())
        page.resize(1160, 680)
        timed(page.show)
        view = page.run_view
        view.tabs.setCurrentWidget(view.windows_tab)

        baseline = timed(partial(read_whole, path))
        opening = timed(lambda: page.open_files([path]))
        strips = view.windows_tab.strips
        assert page.desk.result
        assert all(strip.overview for strip in strips)
        print(f"h5py reads it   {baseline:6.2f} s   ({path.stat().st_size / 1e6:.0f} MB)")
        print(f"Review opens it {opening:6.2f} s   ratio {opening / baseline:.1f}  (target 2 s)")
        for span in (SECONDS, 300.0, 20.0, 1.0):
            frames = frame_times(strips[0], span)
            rate, slow = 1 / np.mean(frames), 1e3 * np.percentile(frames, 99)
            print(f"pan {span:6.0f} s    {rate:6.0f} frames/s, 99 % within {slow:.0f} ms")
        window = page.desk.result.windows[3]
        edit = timed(lambda: strips[0].dragged.emit(3, window.start + 10, window.end))
        assert page.desk.result.windows[3].start == window.start + 10
        print(f"a moved window  {edit:6.2f} s   to the new result")


if __name__ == "__main__":
    main()
