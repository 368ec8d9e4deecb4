"""From a file of any known kind to a table or a grid."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tauwall.instrument.files import PathLike, require_file
from tauwall.instrument.tables.columns import parse_header
from tauwall.instrument.tables.options import ReadOptions
from tauwall.instrument.tables.table import Table
from tauwall.reduction.arrays import Array


@dataclass(frozen=True, eq=False)
class Grid:
    """A matrix of numbers, NaN where missing, and the lines above it."""

    path: Path
    values: Array
    preamble: list[str]


def read_table(path: PathLike, options: ReadOptions | None = None) -> Table:
    """Read a table. Columns without a header are called "#1", "#2", …"""
    import pandas as pd

    frame = pd.read_csv(require_file(path))
    columns = [parse_header(index, header) for index, header in enumerate(frame)]
    cells = [frame[header].to_numpy() for header in frame]
    return Table(Path(path), columns, cells, lambda row: f"line {row + 2}")


def read_grid(path: PathLike, options: ReadOptions | None = None) -> Grid:
    """Read a matrix of numbers that has no header, such as a height map."""
    lines = require_file(path).read_text(encoding="utf-8").splitlines()
    return Grid(Path(path), np.loadtxt(lines), [line for line in lines if line.startswith("#")])
