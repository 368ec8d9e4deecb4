"""Make the screenshots in docs/images, by using the application on the simulator.

    python scripts/screenshots.py                  the few that the docs show
    python scripts/screenshots.py --all FOLDER     every view, in both themes, to look over

It draws on the display if there is one, and otherwise off screen.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir
from functools import partial
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication
from review_views import review_views, study_views

from tauwall.gui import tasks, theme
from tauwall.gui.context import CALIBRATE, RUN, SET_UP, Context
from tauwall.gui.shell.application import open_window
from tauwall.gui.shell.window import MainWindow

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
IN_THE_DOCS = {
    "set-up": "light",
    "calibrate": "light",
    "plan": "light",
    "run": "light",
    "alarm": "dark",
    "review": "light",
    "review-windows": "light",
    "review-compare": "dark",
    "survey": "light",
}
PATIENCE = 120


def until(condition: Callable[[], object] = lambda: True) -> None:
    """Wait for it, and for the window to catch up."""
    deadline = time.monotonic() + PATIENCE
    while True:
        QApplication.processEvents()
        if condition() and tasks.all_done():
            return
        if time.monotonic() > deadline:
            raise TimeoutError("The window never got to the next view.")
        time.sleep(0.005)


def set_up_views(window: MainWindow) -> Iterator[str]:
    page = window.page(SET_UP)
    yield "welcome"
    page.welcome.tiles["channel"].click()
    page.connection.toggle.click()
    until(lambda: window.station.status.readings)
    for index in range(1, page.editor.count()):
        page.editor.setCurrentIndex(index)
        yield f"set-up-{index}"
    page.editor.setCurrentIndex(0)
    yield "set-up"


def calibration_views(window: MainWindow) -> Iterator[str]:
    window.go_to(CALIBRATE)
    page = window.page(CALIBRATE)
    page.zero.zero.click()
    until(lambda: window.station.status.zeros)
    yield "zero"
    page.steps.begin.click()
    for load in (0, 9, 18, 27, 36, 27, 18, 9, 0):
        page.steps.load.setText(f"{load} kPa")
        page.steps.take.click()
        until(page.steps.take.isEnabled)
    page.steps.reference.setText("0.05 %")
    yield "calibrate"
    page.steps.finish.click()
    yield "calibrate-save"


def run_views(window: MainWindow) -> Iterator[str]:
    window.go_to(RUN)
    page, station = window.page(RUN), window.station
    planning, fault = page.planning, window.page(SET_UP).simulator.fault
    planning.details.specimen.setText("Panel A")
    planning.details.operator.setText("operator 1")
    until(lambda: planning.prediction)
    for index, name in ((1, "plan-waits"), (2, "plan-dry-run"), (0, "plan")):
        planning.tabs.setCurrentIndex(index)
        yield name
    planning.details.start.click()
    until(lambda: (p := station.status.progress) and p.index >= 10 and p.window)
    yield "run"
    fault.choose("blockage")
    until(lambda: station.status.alarms and not station.status.flowing)
    fault.choose("")
    yield "alarm"
    window.alarms.buttons["Acknowledge"].click()
    page.controls.pause.click()
    until(page.outcome.isVisible)
    yield "saved"
    page.outcome.buttons["Review it"].click()
    until()
    yield "review"
    window.go_to(RUN)
    planning.details.start_manual.click()
    yield "manual"
    page.controls.end.click()
    until(lambda: not station.running)


VIEWS: list[Callable[[MainWindow], Iterator[str]]] = [set_up_views, calibration_views, run_views]
VIEWS += [partial(views, until=until) for views in (review_views, study_views)]
"""Each brings the window to one view after another, and yields its name."""


def shoot(window: MainWindow, path: Path, look: str) -> None:
    theme.apply(look)
    ready = time.monotonic() + 0.4
    until(lambda: time.monotonic() > ready)
    window.grab().save(str(path))
    with Image.open(path) as image:  # a third of the size, and no different to the eye
        small = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", type=Path, metavar="FOLDER")
    parser.add_argument("--size", type=int, nargs=2, default=(1366, 728))
    options = parser.parse_args()
    out = (options.all or IMAGES).absolute()
    out.mkdir(parents=True, exist_ok=True)
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["TAUWALL_HOME"] = folder
        tasks.GarbageCollector(QApplication([]))
        Path("my-runs").mkdir()
        Context().remember("folders/runs", "my-runs")
        window = open_window(simulate=True)
        window.resize(*options.size)
        for name in (name for views in VIEWS for name in views(window)):
            if options.all:
                for look in theme.THEMES:
                    shoot(window, out / f"{name}-{look}.png", look)
            elif name in IN_THE_DOCS:
                shoot(window, out / f"{name}.png", IN_THE_DOCS[name])
        window.shut_down()
        until(lambda: not window.isVisible())


if __name__ == "__main__":
    main()
