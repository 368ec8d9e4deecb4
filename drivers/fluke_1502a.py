"""Fluke (Hart Scientific) 1502A and 1504 thermometer readouts. From their user's guides."""

import re

from tauwall.drivers.base import Block, Identity
from tauwall.drivers.links import Baud, Interval, SerialSettings
from tauwall.drivers.text import IDN, Dialogue, TextSource

UNITS = {"C": "degC", "F": "degF", "K": "K", "O": "ohm"}


class ReadoutSettings(SerialSettings):
    baud: Baud = 2400
    interval: Interval = 1.0


def parse_temperature(reply: str) -> tuple[float, str]:
    match = re.fullmatch(r"t:\s*(-?\d+\.\d+)\s+([CFKO])(\s+\d+:\d\d:\d\d)?", reply, re.ASCII)
    if match is None:
        raise ValueError(reply)
    return float(match[1]), UNITS[match[2]]


class Fluke1502A(TextSource):
    title = "Fluke 1502A or 1504"
    Settings = ReadoutSettings
    has_one_input = True

    def _new_dialogue(self) -> Dialogue:
        link = self.pool.serial(self.settings, self.name)
        return Dialogue(self.name, link, self.settings.timeout, IDN, "\r")

    def _identify(self) -> Identity:
        return self._ask_idn("1502A", "1504")

    def _configure(self) -> None:
        self._dialogue.tell("SA=0", "U=C")
        self._dialogue.settle()
        self.units = dict.fromkeys(self.inputs, "degC")

    def _read(self) -> list[Block]:
        return [self._poll(sensor, "T", parse_temperature) for sensor in self.inputs]
