"""Any instrument that answers a line of text with a number, described in the rig file alone."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tauwall.drivers.base import Block, Identity
from tauwall.drivers.errors import Unreadable, WrongDevice
from tauwall.drivers.links import (
    Address,
    Baud,
    Framing,
    Interval,
    Port,
    SerialSettings,
    Timeout,
    VisaLibrary,
    VisaSettings,
)
from tauwall.drivers.settings import Command, DriverSettings, UnitName, Upper
from tauwall.drivers.text import NUMBER, Dialogue, Marker, TextSource, number

ENDINGS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}


class LineSettings(DriverSettings):
    port: Port | None = Field(
        None, description="Serial port or socket://HOST:PORT; or give address"
    )
    address: Address | None = Field(None, description="VISA address; or give port")
    visa: VisaLibrary = "python"
    baud: Baud = 9600
    framing: Framing = "8N1"
    timeout: Timeout = 1.0
    interval: Interval = 0.2
    ending: Annotated[Literal["LF", "CR", "CRLF"], Upper] = Field(
        "LF", description="What ends a command"
    )
    identify: Command = Field("*IDN?", description="The query that asks who it is")
    identity: Command | None = Field(
        None, description="Text in that query's reply and in no reading, such as the model"
    )
    setup: tuple[Command, ...] = Field((), description="Commands to send on connecting")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.port is None) == (self.address is None):
            raise ValueError("give either a port or a VISA address")
        if self.identity is None and self.identify != "*IDN?":
            raise ValueError("identify needs an identity to look for in its reply; add it")
        return self


class Query(DriverSettings):
    query: Command = Field(description="The query that asks for a reading")
    unit: UnitName
    field: int = Field(
        1, ge=1, le=100, description="Which word of the reply is the number, counted from 1"
    )
    suffix: Command | None = Field(
        None, description="Text that must follow the number, such as its unit"
    )

    def parse(self, reply: str) -> tuple[float, str]:
        """Words part at spaces and at any of `,;:=`. Another suffix is given as another unit."""
        words = list(re.finditer(r"[^\s,;:=]+", reply))
        if len(words) < self.field:
            raise ValueError(reply)
        word = words[self.field - 1]
        rest = reply[word.start() :]
        if "." not in reply and re.search(r"\d,\d", reply):  # "21,5" is one number, or two
            raise ValueError(reply)
        if self.suffix is None:
            return number(word[0]), self.unit
        found = re.match(rf"((?>{NUMBER}))\s*([^,;]+)", rest)
        if found is None or not found[2].isascii():
            raise ValueError(reply)
        is_same = re.match(rf"{re.escape(self.suffix.strip())}(\s|$)", found[2])
        return number(found[1]), self.unit if is_same else repr(found[2])


class GenericLine(TextSource):
    title = "Line-query instrument"
    Settings = LineSettings
    Input = Query

    def _new_dialogue(self) -> Dialogue:
        given, ending = self.settings, ENDINGS[self.settings.ending]
        line = given.model_dump(include={"baud", "framing", "timeout"})
        if given.address is None:
            link = self.pool.serial(SerialSettings(port=given.port, **line), self.name)
        else:
            visa = VisaSettings(address=given.address, visa=given.visa, **line)
            link = self.pool.visa(visa, self.name, ending[-1])
        marker = given.identity and Marker(given.identify, f"(?i)^.*{re.escape(given.identity)}.*")
        return Dialogue(self.name, link, given.timeout, marker, ending)

    def _identify(self) -> Identity:
        if self.settings.identity is None:
            return Identity("", self.title)
        try:
            reply = self._dialogue.mark()
        except Unreadable as error:
            raise WrongDevice(
                f"{self.name} should say {self.settings.identity!r}, but says {error.reply!r}."
            ) from None
        parts = [part.strip() for part in reply.split(",")]
        return Identity(*parts) if len(parts) == 4 else Identity("", reply)

    def _configure(self) -> None:
        self._dialogue.tell(*self.settings.setup)
        if self.settings.setup:
            self._dialogue.settle()
        self.units = {sensor: given.unit for sensor, given in self.inputs.items()}
        for given in self.inputs.values():
            self._dialogue.ask(given.query, given.parse)

    def _read(self) -> list[Block]:
        return [self._poll(sensor, i.query, i.parse) for sensor, i in self.inputs.items()]
