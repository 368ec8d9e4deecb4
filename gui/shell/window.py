"""The main window: pages down the side, each built when it is first wanted."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFrame, QMainWindow, QStackedWidget, QWidget

from tauwall.gui import theme
from tauwall.gui.context import REVIEW, Context
from tauwall.gui.widgets import Banner, button, column, row


def _review(context: Context) -> QWidget:
    from tauwall.gui.review.page import ReviewPage

    return ReviewPage(context)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        from tauwall.gui.studies import PAGES

        super().__init__()
        self.context = Context(self)
        theme.apply(self.context.recall("theme", "light"))
        self._builders: dict[str, Callable[[Context], QWidget]] = {REVIEW: _review, **PAGES}
        self._pages: dict[str, QWidget] = {}
        self._stack = QStackedWidget()
        self.banner = Banner()
        sidebar = QFrame()
        sidebar.setObjectName("sidebar")
        sidebar.setFixedWidth(184)
        links = [button(t, lambda t=t: self.go_to(t), "page") for t in self._builders]
        sidebar.setLayout(column(*links, None, margin=10))
        centre = QWidget()
        centre.setLayout(row(sidebar, column(self.banner, self._stack, margin=12), spacing=0))
        self.setCentralWidget(centre)
        self.context.message_raised.connect(self.banner.say)
        self.context.page_wanted.connect(self.go_to)
        self.context.review_wanted.connect(self.review)
        self.resize(1366, 700)

    def page(self, title: str) -> Any:
        if title not in self._pages:
            self._pages[title] = self._builders[title](self.context)
            self._stack.addWidget(self._pages[title])
        return self._pages[title]

    def go_to(self, title: str) -> None:
        self._stack.setCurrentWidget(self.page(title))

    def review(self, paths: Sequence[Path]) -> None:
        self.go_to(REVIEW)
        self.page(REVIEW).open_files(paths)
