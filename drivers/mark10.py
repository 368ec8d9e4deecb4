"""Mark-10 Series 5 and 7 force indicators, in their GCL2 language: polled or streaming."""

import re
from collections.abc import Mapping
from time import perf_counter
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from tauwall.drivers.base import Block, Clock, Identity, Quality
from tauwall.drivers.errors import Silence
from tauwall.drivers.links import Baud, Interval, LinkPool, SerialSettings
from tauwall.drivers.settings import one_of
from tauwall.drivers.text import Dialogue, Marker, TextSource
from tauwall.drivers.timing import DeviceTime, emptying_interval

SETTINGS_LIST = Marker("LIST", r"V\d[\d.]*(;[A-Z0-9]+){4,}")
UNITS = {"lbF": "lbf", "ozF": "ozf", "kgF": "kgf", "gF": "gf"}
LONGEST_LAG = 0.3


class IndicatorSettings(SerialSettings):
    baud: Baud = 115200
    interval: Interval = 0.05
    stream: Annotated[int, one_of(0, 2, 5, 10, 25, 50, 125, 250)] = Field(
        0, description="Readings a second that it sends unasked; 0 to poll it"
    )


def parse_force(reply: str) -> tuple[float, str]:
    match = re.fullmatch(r"(-?\d+(?:\.\d+)?) +([A-Za-z]+)", reply)
    if match is None:
        raise ValueError(reply)
    return float(match[1]), UNITS.get(match[2], match[2])


def _text_or_nothing(reply: str) -> str:
    if not reply.isascii():
        raise ValueError(reply)
    return "" if reply.startswith("*") else reply


class Mark10(TextSource):
    title = "Mark-10 indicator"
    Settings = IndicatorSettings
    has_one_input = True
    farewell = "AOUT0"

    def __init__(
        self, name: str, settings: Any, inputs: Mapping[str, Any], clock: Clock, pool: LinkPool
    ) -> None:
        super().__init__(name, settings, inputs, clock, pool)
        (self._sensor,) = inputs
        # Generous, since the stream's time is only a count at its nominal rate.
        self._time = DeviceTime(drift=0.02)
        self._count, self._heard_at, self._gap = 0, 0.0, ""

    @property
    def poll_interval(self) -> float:
        if self.settings.stream:
            return max(0.05, emptying_interval(self.clock.scale))
        return super().poll_interval

    def _new_dialogue(self) -> Dialogue:
        link = self.pool.serial(self.settings, self.name)
        return Dialogue(self.name, link, self.settings.timeout, SETTINGS_LIST, "\r")

    def _identify(self) -> Identity:
        self._dialogue.tell("AOUT0")
        self._dialogue.settle()
        model, serial, firmware = (
            self._dialogue.ask(query, _text_or_nothing) for query in ("RM", "RS", "RV")
        )
        return Identity("Mark-10", model or "indicator", serial, firmware)

    def _configure(self) -> None:
        self._dialogue.tell("FULL", "IPOL0", "OPOL0", "AOFF0")
        self._dialogue.settle()
        if self._sensor not in self.units:
            self.units[self._sensor] = self._dialogue.ask("?C", parse_force)[1]
        if self.settings.stream:
            self._dialogue.tell(f"AOUT{self.settings.stream}")
            self._time.restart(self.clock.now())
            self._gap = "the stream was restarted" if self._count else self._gap
            self._count, self._heard_at = 0, perf_counter()

    def _read(self) -> list[Block]:
        if not self.settings.stream:
            return [self._poll(self._sensor, "?C", parse_force)]
        asked_at = perf_counter()
        if lines := self._dialogue.listen():
            self._heard_at = perf_counter()
            return [self._streamed(lines, self.clock.now())]
        if asked_at - self._heard_at > self.settings.timeout + 1 / self.settings.stream:
            raise Silence(f"{self.name} has stopped sending readings.")
        return []

    def _streamed(self, lines: list[str], now: float) -> Block:
        unit, rate = self.units[self._sensor], self.settings.stream
        values, quality = np.full(len(lines), np.nan), np.zeros(len(lines), np.uint8)
        note = ""
        for index, line in enumerate(lines):
            try:
                values[index], found = parse_force(line)
            except ValueError:
                quality[index], note = Quality.UNREADABLE, f"it sent {line[:40]!r}"
                continue
            if found != unit:
                quality[index], note = Quality.CHANGED_UNIT, f"the unit is now {found}"
        stamps = (self._count + 1 + np.arange(len(lines), dtype=np.float64)) / rate
        self._count += len(lines)
        gap, self._gap = self._gap, ""
        if self._time.lag(stamps[-1], now) > LONGEST_LAG * self.clock.scale + 2 / rate:
            # Bytes were lost somewhere in these lines, and a splice can look like a reading.
            gap, quality[:] = "readings were lost on the way", Quality.UNREADABLE
            self._time.restart(now)
        return Block(self._sensor, unit, self._time.place(stamps, now), values, quality, gap, note)
