"""Sheets on a terminal."""

import re

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text as Plain

from tauwall.instrument.present.sheet import Facts, Grid, Sheet, Text


def _plain(text: str, style: str = "") -> Plain:
    """Text that neither rich nor the terminal can take for a command."""
    return Plain(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style)


def _grid(grid: Grid) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading, numeric in zip(grid.headings, grid.numeric_columns, strict=True):
        table.add_column(
            _plain(heading),
            justify="right" if numeric else "left",
            no_wrap=numeric,
            overflow="fold",
        )
    for row in grid.rows:
        table.add_row(*map(_plain, row))
    return table


def _least_width(grid: Grid) -> int:
    """Narrower than this, numbers would be cut; better that the terminal wraps the line."""
    columns = zip(grid.headings, *grid.rows, strict=True)
    return sum(min(max(map(len, column)), 24) + 3 for column in columns)


def draw(sheet: Sheet) -> None:
    console = Console(highlight=False)
    width = console.width if console.is_terminal else 200
    title = f"{sheet.title} (SIMULATED)" if sheet.simulated else sheet.title
    console.print(_plain(title, "bold"), soft_wrap=True)
    for line in sheet.answer:
        console.print(_plain(line, "bold cyan"), soft_wrap=True)
    for block in sheet.blocks:
        if not isinstance(block, Facts | Grid | Text):
            continue
        console.print()
        if block.title:
            console.print(_plain(block.title, "bold"), soft_wrap=True)
        if isinstance(block, Grid):
            Console(highlight=False, width=max(width, _least_width(block))).print(_grid(block))
            lines = [block.note] if block.note else []
        elif isinstance(block, Facts):
            indent = max((len(label) for label, _ in block.rows), default=0)
            lines = [f"{label:<{indent}}  {value}" for label, value in block.rows]
        else:
            lines = list(block.paragraphs)
        for line in lines:
            console.print(_plain(line), soft_wrap=True)
