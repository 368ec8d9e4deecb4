"""Options that every command which reduces a run has."""

from pathlib import Path
from typing import Annotated

from typer import Option

Smooth = Annotated[
    Path | None, Option("--smooth", help="A smooth run on the same rig, as the baseline.")
]
RigFile = Annotated[
    Path | None,
    Option("--rig", help="The rig of a table. With a run file, it corrects the stored rig."),
]
Height = Annotated[
    str | None, Option("--k", help="The roughness height for k⁺, like 150um. Default: k_s.")
]
