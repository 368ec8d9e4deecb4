"""A table of text, with subscripts and tooltips. Ctrl+C copies it."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRect, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QResizeEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QStyledItemDelegate, QTableView

from tauwall.gui.sheets.glossary import explain
from tauwall.gui.sheets.lettering import paint_text, text_width
from tauwall.gui.theme import colours
from tauwall.instrument.present.sheet import Grid
from tauwall.instrument.present.symbols import rich_text

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROW, _PADDING, _WIDEST = 28, 9, 420
_MEASURED_ROWS = 200


def _tooltip(*parts: str) -> str | None:
    lines = [rich_text(line) for part in parts for line in part.splitlines()]
    return f"<p>{'<br>'.join(lines)}</p>" if lines else None


def _paint(painter: QPainter, cell: QRect, text: str, right: bool, colour: str) -> None:
    inside = cell.adjusted(_PADDING, 0, -_PADDING + 2, 0)
    if text_width(painter.font(), text) > inside.width():
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, inside.width())
    left = inside.right() - text_width(painter.font(), text) if right else inside.left()
    painter.save()
    painter.setClipRect(cell)
    painter.setPen(QColor(colour))
    paint_text(painter, left, cell.top() + cell.height() / 2, text)
    painter.restore()


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.grid = Grid("", [], [])
        self.numeric: list[bool] = []

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.grid.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.grid.headings)

    def data(self, index: Index, role: int = Role.DisplayRole) -> str | None:
        if role not in (Role.ToolTipRole, Role.AccessibleTextRole):
            return None
        text = self.grid.rows[index.row()][index.column()]
        if role == Role.AccessibleTextRole:
            return text
        about = explain(f"{self.grid.headings[index.column()]} {text}")
        return _tooltip(text if len(text) > 24 else "", about)

    def headerData(self, section: int, side: Qt.Orientation, role: int = 0) -> str | None:
        if role != Role.ToolTipRole or side != Qt.Orientation.Horizontal:
            return None
        return _tooltip(explain(self.grid.headings[section]))


class _Heading(QHeaderView):
    def __init__(self, cells: _Cells) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._cells = cells
        self.setFixedHeight(_ROW + 2)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        heading, right = self._cells.grid.headings[section], self._cells.numeric[section]
        _paint(painter, rect, heading, right, colours().muted)


class _Cell(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        super().paint(painter, option, index)
        cells = index.model()
        assert isinstance(cells, _Cells)
        text = cells.grid.rows[index.row()][index.column()]
        painter.setPen(QColor(colours().grid))
        painter.drawLine(option.rect.bottomLeft(), option.rect.bottomRight())
        _paint(painter, option.rect, text, cells.numeric[index.column()], colours().text)


class GridView(QTableView):
    """As tall as its rows, up to `most_rows`, and then it scrolls. With None it fills its place."""

    def __init__(self, grid: Grid | None = None, most_rows: int | None = 16) -> None:
        super().__init__()
        self._cells, self._most_rows = _Cells(self), most_rows
        self._widths: list[int] = []
        self.setModel(self._cells)
        self.setHorizontalHeader(_Heading(self._cells))
        self.setItemDelegate(_Cell(self))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(_ROW)
        self.setShowGrid(False)
        self.setStyleSheet("QTableView, QTableView::corner { border: none; }")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.show_grid(grid or self._cells.grid)

    @property
    def grid(self) -> Grid:
        return self._cells.grid

    def show_grid(self, grid: Grid) -> None:
        self._cells.beginResetModel()
        self._cells.grid, self._cells.numeric = grid, grid.numeric_columns
        self._cells.endResetModel()
        measure = self.fontMetrics().horizontalAdvance
        columns = zip(grid.headings, *grid.rows[:_MEASURED_ROWS], strict=True)
        self._widths = [min(max(map(measure, texts)), _WIDEST) + 2 * _PADDING for texts in columns]
        self._fit()

    def _fit(self) -> None:
        spare = self.viewport().width() - sum(self._widths)
        share = min(max(spare, 0) // max(len(self._widths), 1), 40)
        for index, width in enumerate(self._widths):
            self.setColumnWidth(index, width + share)
        if spare > 0 and self._widths and not self._cells.numeric[-1]:
            last = len(self._widths) - 1
            self.setColumnWidth(last, self._widths[last] + spare - share * last)
        if self._most_rows is not None:
            rows = min(len(self.grid.rows), self._most_rows)
            self.setFixedHeight((rows + 1) * _ROW + 4 + (12 if spare < 0 else 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        chosen = sorted(index.row() for index in self.selectionModel().selectedRows())
        rows = [self.grid.headings, *(self.grid.rows[row] for row in chosen)]
        QApplication.clipboard().setText("\n".join("\t".join(map(_inert, row)) for row in rows))


def _inert(text: str) -> str:
    """A cell that a spreadsheet will neither split nor run as a formula."""
    text = " ".join(text.split())
    is_number = text[1:].replace(" ± ", "").replace(".", "").rstrip(" %").isdigit()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not is_number else text
