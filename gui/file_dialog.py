"""A file dialog that never takes STOP out of reach."""

from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QShortcut
from PySide6.QtWidgets import QFileDialog, QMessageBox, QToolButton, QWidget

_TOOLS = {
    "backButton": "Back",
    "toParentButton": "Up",
    "newFolderButton": "New folder",
}


class FileDialog(QFileDialog):
    """It is neither modal nor the system's own. What it would say in a modal box is `refused`."""

    refused = Signal(str)

    def __init__(self, parent: QWidget | None, title: str, folder: Path, patterns: str) -> None:
        super().__init__(parent, title, str(folder), patterns)
        self.setOption(QFileDialog.Option.DontUseNativeDialog)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(760, 460)
        for tool in self.findChildren(QToolButton):  # Qt's own icons are black in the dark theme
            tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            tool.setText(_TOOLS.get(tool.objectName(), ""))
            tool.setMaximumWidth(120)
            tool.setVisible(bool(tool.text()))
        # A stray Delete must not cost a run.
        for shortcut in self.findChildren(QShortcut):
            shortcut.setEnabled(False)
        for action in self.findChildren(QAction, "qt_delete_action"):
            action.setVisible(False)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowBlocked:
            QTimer.singleShot(0, self, self._unblock)
        return super().event(event)

    def _unblock(self) -> None:
        for box in self.findChildren(QMessageBox):
            self.refused.emit(box.text().replace("\n", " "))
            box.reject()
