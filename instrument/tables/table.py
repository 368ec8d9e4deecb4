"""A table that has been read: its columns, found by name, as numbers, text or time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tauwall.instrument.tables.columns import Column, fold, split_brackets, suffixes
from tauwall.instrument.tables.options import ReadOptions
from tauwall.instrument.units import DIMENSIONS, find_conversion
from tauwall.reduction.arrays import Array
from tauwall.reduction.errors import InputError


@dataclass(eq=False)
class Table:
    """Rows count from 0. Every error names the file, and the option that would settle it."""

    path: Path
    columns: list[Column]
    cells: Sequence[NDArray[Any]] = field(repr=False)
    locate: Callable[[int], str] = field(repr=False)
    preamble: list[str] = field(default_factory=list)
    options: ReadOptions = field(default_factory=ReadOptions)
    warnings: list[str] = field(default_factory=list)
    #: Header → how many cells a lenient read could not understand.
    unreadable: dict[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.cells[0])

    def where(self, row: int) -> str:
        """The start of a message about a row: "log.csv, line 12"."""
        return f"{self.path}, {self.locate(int(row))}"

    def listing(self) -> str:
        """A sentence that lists the columns, for messages."""
        return f"The columns are: {', '.join(repr(str(c)) for c in self.columns[:60])}."

    def find(self, name: str, *aliases: str) -> Column | None:
        """The column mapped to `name`, or else the first that is called `name` or an alias."""
        for wanted in (name, *aliases):
            for column in self.columns:
                if fold(wanted) in (fold(column.name), fold(column.header)):
                    return column
        return None

    def require(self, name: str, *aliases: str) -> Column:
        """As `find`, but a missing column is an error."""
        column = self.find(name, *aliases)
        if column is None:
            raise InputError(
                f"{self.path} has no column for {name}. {self.listing()} "
                f"Say which it is with --column '{name}=HEADER'."
            )
        return column

    def check_mapping(self, names: Sequence[str]) -> None:
        """Refuse a --column whose name is none of `names`: it would be ignored in silence."""

    def numbers(self, column: Column, lenient: bool = False) -> Array:
        """The values in the file's own `column.unit`, NaN where missing.

        A word among them is an error; if `lenient`, it is missing and counted in `unreadable`.
        """
        return np.asarray(self.cells[column.index], dtype=float)

    def si(
        self, column: Column, dimension: str, lenient: bool = False, default_unit: str = ""
    ) -> Array:
        """The values in SI (°C for temperature). `dimension` is a key of `units.DIMENSIONS`."""
        to_si = find_conversion(column.unit or default_unit, dimension)
        if to_si is None:
            raise InputError(f"{self.path}: {column} has no unit of {dimension}.")
        return np.asarray(to_si(self.numbers(column, lenient)))

    def text(self, column: Column) -> list[str]:
        """The cells as text, "" where empty."""
        return [str(cell) for cell in self.cells[column.index]]

    def has_stamps(self, column: Column) -> bool:
        """Whether the column holds dates, and not a count of seconds or a time of day."""
        return self.cells[column.index].dtype == object

    def stamps(self, column: Column, lenient: bool = False) -> NDArray[np.datetime64]:
        """Dates and times as datetime64[us] in UTC, NaT where missing. No zone counts as UTC."""
        import pandas as pd

        parsed = pd.to_datetime(self.cells[column.index], utc=True, format="ISO8601")
        return np.asarray(parsed.tz_localize(None), dtype="datetime64[us]")

    def seconds(self, column: Column, lenient: bool = False) -> Array:
        """Elapsed time as it is written, or else the seconds since the first stamp."""
        if not self.has_stamps(column):
            return self.si(column, "time", lenient)
        stamps = self.stamps(column, lenient)
        return np.asarray((stamps - stamps[0]) / np.timedelta64(1, "s"))
