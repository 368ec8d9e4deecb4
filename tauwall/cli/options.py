"""Options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Option

Json = Annotated[bool, Option("--json", help="Print the result as JSON, in SI units.")]
Report = Annotated[
    Path | None, Option("--report", help="Also write a report: a new .html or .pdf file.")
]
Figures = Annotated[
    Path | None, Option("--figures", help="Also save the figures in this folder, as SVG and PNG.")
]

_TABLES = "Reading tables"
Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="NAME=HEADER",
        help="Say which column holds what, with its unit if the file has none: "
        "--column 'dp=Channel 1 [kPa]'. Repeatable.",
        rich_help_panel=_TABLES,
    ),
]
Worksheet = Annotated[
    str | None,
    Option("--sheet", help="The worksheet, or TDMS group, to read.", rich_help_panel=_TABLES),
]
Encoding = Annotated[
    str | None,
    Option("--encoding", help="The text's code page, such as cp1250.", rich_help_panel=_TABLES),
]
Decimal = Annotated[
    str | None,
    Option("--decimal", help="The decimal mark: point or comma.", rich_help_panel=_TABLES),
]
DateOrder = Annotated[
    str | None,
    Option("--date-order", help="How dates are written: dmy, mdy or ymd.", rich_help_panel=_TABLES),
]
