"""Sheets and their figures, drawn on screen."""

from tauwall.gui.sheets.chart import ChartView
from tauwall.gui.sheets.grid import GridView
from tauwall.gui.sheets.view import SheetView

__all__ = ["ChartView", "GridView", "SheetView"]
