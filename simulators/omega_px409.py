"""Omega PX409-USBH, polled. Its binary stream is not simulated."""

from tauwall.simulators.device import NOT_A_READING, LineDevice


class PX409(LineDevice):
    own_faults = ("swapped", "overload", "changed_unit")
    ending = "\r\n>"
    unit = "PSI"

    def reply(self, command: str) -> str:
        if command == "SNR":
            return f"SERIAL NUMBER = 50000{1 + ('swapped' in self.faults)}"
        if command == "ENQ":
            return "PX409-USBH\r\n1.0\r\n0 to 15 PSI G"
        if command != "P":
            return ""
        if "overload" in self.faults:
            return NOT_A_READING
        sensor, unit = self.only_sensor(), "bar" if "changed_unit" in self.faults else "PSI"
        sensor.sent(value := f"{sensor.now(unit):.6f}")
        return f"{value} {unit} G"
