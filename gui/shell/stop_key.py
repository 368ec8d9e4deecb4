"""The key that stops the pump, whichever of the application's windows has the keyboard."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QWidget
from shiboken6 import isValid

STOP_KEY = "F12"


class StopKey(QObject):
    """A shortcut is not enough: a menu or a modal dialog keeps it from the main window."""

    def __init__(self, window: QWidget, stop: Callable[[], object]) -> None:
        super().__init__(window)
        self._stop = stop
        shortcut = QShortcut(QKeySequence(STOP_KEY), window)
        shortcut.setContext(Qt.ShortcutContext.ApplicationShortcut)
        shortcut.activated.connect(stop)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusObjectChanged.connect(self._follow)
        application.focusWindowChanged.connect(self._follow)

    def _follow(self, focus: QObject | None) -> None:
        if focus is not None and isValid(focus):
            focus.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_F12:
            if event.type() != QEvent.Type.KeyRelease:
                self._stop()
            return True
        return False
