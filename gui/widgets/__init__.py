"""The few widgets that every page is made of."""

from tauwall.gui.widgets.fields import CheckedField, QuantityField
from tauwall.gui.widgets.panels import Banner, Card, EmptyView, clear, column, row, scrolled
from tauwall.gui.widgets.text import Label, button, tip

__all__ = [
    "Banner",
    "Card",
    "CheckedField",
    "EmptyView",
    "Label",
    "QuantityField",
    "button",
    "clear",
    "column",
    "row",
    "scrolled",
    "tip",
]
