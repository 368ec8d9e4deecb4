"""Siemens MAG 6000 with the Modbus RTU module."""

from tauwall.simulators.modbus import ModbusDevice, single, span

# The manuals that were seen do not number the errors, so this one stands for any.
SOME_ERROR = 1


class Mag6000(ModbusDevice):
    own_faults = ("swapped", "sensor_fault")
    functions = (3, 16)
    unit = "m^3/s"

    def read(self, address: int, count: int, function: int) -> bytes:
        if (address, count) == (3002, 2):
            sensor = self.only_sensor()
            return single(sensor.now("m^3/s"), sensor)
        has_error = "sensor_fault" in self.faults or "dry_pipe" in self.world.faults
        words = dict.fromkeys(range(3202, 3210), 0xFFFF) | {
            600: 0x2A,
            602: 25 if "swapped" in self.faults else 24,
            3200: 0b11 if has_error else 0b01,
            3201: SOME_ERROR if has_error else 0xFFFF,
        }
        return span({at: word.to_bytes(2) for at, word in words.items()}, address, count)
