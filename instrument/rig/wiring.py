"""The rig file's tables that recording needs and the reduction does not."""

from typing import Annotated

from tauwall.instrument.settings import Settings, Unit


class Pump(Settings):
    device: str
    max_frequency: Annotated[float, Unit("frequency")]


class Limits(Settings):
    pass


class Simulation(Settings):
    pass
