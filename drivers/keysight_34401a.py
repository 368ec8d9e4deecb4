"""Keysight 34401A and 34461A multimeters, one reading at a time."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from tauwall.drivers.analog import MeasureSpelling, integration_time, quality_of
from tauwall.drivers.base import Block, Identity
from tauwall.drivers.links import Framing, Interval, VisaSettings
from tauwall.drivers.settings import DriverSettings, one_of
from tauwall.drivers.text import IDN, Dialogue, TextSource, number

FUNCTIONS = {"volts": "VOLT", "amps": "CURR", "4-20mA": "CURR", "ohms": "RES"}
UNITS = {"VOLT": "V", "CURR": "A", "RES": "ohm", "FRES": "ohm"}


class MultimeterSettings(VisaSettings):
    framing: Framing = "8N2"
    interval: Interval = 0.2
    remote: bool = Field(True, description="On RS-232, send SYST:REM first and SYST:LOC last")


class MultimeterInput(DriverSettings):
    measure: Annotated[Literal["volts", "amps", "4-20mA", "ohms"], MeasureSpelling] = Field(
        "volts", description="What it measures"
    )
    nplc: Annotated[float, one_of(0.02, 0.2, 1, 10, 100)] = Field(
        1, description="Integration time, in mains cycles"
    )
    wires: Annotated[int, one_of(2, 4)] = Field(4, description="Wires for ohms: 2 or 4")

    @property
    def function(self) -> str:
        return "FRES" if (self.measure, self.wires) == ("ohms", 4) else FUNCTIONS[self.measure]


def _function(reply: str) -> str:
    if not (reply.isascii() and len(reply) > 2 and reply[0] == reply[-1] == '"'):
        raise ValueError(reply)
    return reply.strip('"').removesuffix(":DC")


class Keysight34401A(TextSource):
    title = "Keysight 34401A or 34461A"
    Settings = MultimeterSettings
    Input = MultimeterInput
    has_one_input = True

    @property
    def longest_interval(self) -> float:
        (given,) = self.inputs.values()
        return max(super().longest_interval, integration_time(given.nplc))

    def _new_dialogue(self) -> Dialogue:
        if self.settings.remote and self.settings.address.upper().startswith("ASRL"):
            self.farewell = "SYST:LOC"
        (given,) = self.inputs.values()
        timeout = self.settings.timeout + integration_time(given.nplc)
        return Dialogue(self.name, self.pool.visa(self.settings, self.name), timeout, IDN)

    def _identify(self) -> Identity:
        if self.farewell:
            self._dialogue.tell("SYST:REM")
        return self._ask_idn("34401A", "34461A")

    def _configure(self) -> None:
        ((sensor, given),) = self.inputs.items()
        self._dialogue.tell(
            "*RST",
            "*CLS",
            f'FUNC "{given.function}"',
            f"{given.function}:NPLC {given.nplc:g}",
            "TRIG:SOUR IMM",
            "SAMP:COUN 1",
        )
        self._check_error_queue("its settings")
        self.units[sensor] = UNITS[given.function]

    def _read(self) -> list[Block]:
        """A reading carries no unit, so the function is asked for each time."""
        ((sensor, given),) = self.inputs.items()
        value = self._dialogue.ask("READ?", number)
        function = self._dialogue.ask("FUNC?", _function)
        if function != given.function:
            return [self._sample(sensor, value, f"that of {function}")]
        block = self._sample(sensor, value, self.units[sensor])
        return [replace(block, quality=quality_of(np.array([value]), given.measure))]
