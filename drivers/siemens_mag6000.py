"""Siemens MAG 6000 flowmeter with the Modbus RTU module. From Siemens manual A5E00753974."""

from tauwall.drivers.base import Block, Identity, Quality
from tauwall.drivers.links import Baud, Framing, Interval
from tauwall.drivers.modbus import (
    LoopTest,
    ModbusClient,
    ModbusException,
    ModbusSettings,
    ModbusSource,
)

MAKER, PRODUCT, FLOW, STATUS, PENDING_ERRORS = 600, 602, 3002, 3200, 3201
SIEMENS, MAG_6000 = 0x2A, 24
ERROR_PENDING, ZEROING = 1 << 1, 1 << 5
NO_ERROR = 0xFFFF


class MagSettings(ModbusSettings):
    baud: Baud = 19200
    framing: Framing = "8E1"
    interval: Interval = 0.2
    loop_test: LoopTest = True


class SiemensMag6000(ModbusSource):
    title = "Siemens MAG 6000"
    Settings = MagSettings
    has_one_input = True

    def _new_client(self) -> ModbusClient:
        return ModbusClient(self.name, self.settings, self.pool, loop_test=self.settings.loop_test)

    def _identify(self) -> Identity:
        self._client.open()
        try:
            (maker,), (product,) = self._client.read(MAKER, "H"), self._client.read(PRODUCT, "H")
        except ModbusException:
            raise self._wrong_model("a device without its registers") from None
        if (maker, product) != (SIEMENS, MAG_6000):
            raise self._wrong_model(f"product {product} of maker {maker}")
        return Identity("Siemens", "MAG 6000")

    def _configure(self) -> None:
        self.units = dict.fromkeys(self.inputs, "m^3/s")

    def _read(self) -> list[Block]:
        """An empty pipe has no bit of its own, so any pending error marks the sample."""
        (sensor,) = self.inputs
        (status,) = self._client.read(STATUS, "H")
        note = "it is zeroing" if status & ZEROING else ""
        if status & ERROR_PENDING:
            pending = (n for n in self._client.read(PENDING_ERRORS, "9H") if n != NO_ERROR)
            note = f"pending errors: {', '.join(map(str, pending))}"
        (flow,) = self._client.read(FLOW, "f")
        quality = Quality.DEVICE_FAULT if note else Quality.GOOD
        return [self._sample(sensor, flow, "m^3/s", quality, note)]
