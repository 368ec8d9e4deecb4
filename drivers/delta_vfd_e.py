"""Delta VFD-E pump drive, over Modbus ASCII (as shipped) or RTU.

From the VFD-E user manual, and those of its sister drives. Every command is read back.
"""

from collections.abc import Callable
from time import perf_counter, sleep
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, model_validator

from tauwall.drivers.base import Clock, Identity, Pump, PumpStatus, Watchdog
from tauwall.drivers.errors import BadSettings, DeviceError, Refused
from tauwall.drivers.links import Framing, LinkPool
from tauwall.drivers.modbus import ModbusClient, ModbusException, ModbusSettings
from tauwall.drivers.settings import Lower, one_of

COMMAND, FREQUENCY, STATUS = 0x2000, 0x2001, 0x2100
ON_LINK_LOSS, LINK_TIMEOUT = 0x0902, 0x0903
STOP, RUN = 0x0001, 0x0002
RUNNING, RUN_FROM_LINK = 1 << 1, 1 << 10
DIRECTIONS = {"forward": 0b00, "reverse": 0b11}
RTU_SILENCE = 0.012
STOP_ATTEMPTS = 3

FAULTS = {
    1: "over-current",
    2: "over-voltage",
    3: "IGBT too hot",
    **dict.fromkeys((5, 6, 7), "overload"),
    8: "external fault",
    9: "over-current while accelerating",
    10: "over-current while slowing",
    11: "over-current at steady speed",
    12: "ground fault",
    14: "phase loss",
}


class DriveSettings(ModbusSettings):
    mode: Annotated[Literal["ascii", "rtu"], Lower] = Field(
        "ascii", description="Modbus mode, as parameter 09.04 sets it"
    )
    framing: Framing = Field("7N2", description="Data bits, parity, stop bits; 8N2 for RTU")
    frequency_step: Annotated[float, one_of(0.01, 0.1)] = Field(
        0.01, description="Hz for each count of the frequency registers"
    )
    direction: Annotated[Literal["forward", "reverse", "any"], Lower] = Field(
        "forward", description="The way the drive must say that it turns; it is never changed"
    )

    @model_validator(mode="before")
    @classmethod
    def _rtu_has_eight_bits(cls, given: Any) -> Any:
        if isinstance(given, dict) and str(given.get("mode")).strip().lower() == "rtu":
            given = {"framing": "8N2", **given}
            if str(given["framing"]).startswith("7"):
                raise ValueError('RTU needs 8 data bits; use a framing such as "8N2"')
        return given


class _Registers(NamedTuple):
    fault: int
    state: int
    setpoint: int
    output: int


class DeltaVfdE(Pump):
    title = "Delta VFD-E"
    Settings = DriveSettings

    def __init__(self, name: str, settings: DriveSettings, clock: Clock, pool: LinkPool) -> None:
        super().__init__(name, settings, clock, pool)
        silence = RTU_SILENCE / clock.scale if settings.mode == "rtu" else 0.0
        self._client = ModbusClient(name, settings, pool, settings.mode, silence)

    def _identify(self) -> Identity:
        """The drive has no identity to read, so it is known by its registers."""
        self._client.open()
        try:
            self._registers()
            (action,) = self._client.read(ON_LINK_LOSS, "H")
        except ModbusException:
            raise self._wrong_model("a device without its registers") from None
        if action > 3:
            raise self._wrong_model("a device with other parameters")
        return Identity("Delta", "VFD-E")

    def _configure(self) -> None:
        """The drive's parameters belong to whoever commissioned it."""

    def close(self) -> None:
        self._client.close()

    def _registers(self, urgent: bool = False) -> _Registers:
        return _Registers(*self._client.read(STATUS, "4H", urgent=urgent))

    def _becomes(self, done: Callable[[_Registers], object], urgent: bool = False) -> _Registers:
        """The registers once they show a command's effect, or else after the time-out."""
        deadline = perf_counter() + self.settings.timeout
        while True:
            is_last = perf_counter() > deadline
            if done(registers := self._registers(urgent)) or is_last:
                return registers
            sleep(0.02)

    def status(self) -> PumpStatus:
        fault, state, setpoint, output = self._registers()
        step = self.settings.frequency_step
        text = FAULTS.get(fault, "see the drive's keypad") if fault else ""
        return PumpStatus(bool(state & RUNNING), output * step, setpoint * step, fault, text)

    def watchdog(self) -> Watchdog:
        (action,) = self._client.read(ON_LINK_LOSS, "H")
        (tenths,) = self._client.read(LINK_TIMEOUT, "H")
        advice = (
            "On its keypad, set parameter 09.02 to 1 (ramp to stop) and 09.03 to 3.0 (seconds)."
        )
        return Watchdog(action in (1, 2) and tenths > 0, tenths / 10, advice)

    def set_frequency(self, hertz: float) -> None:
        if not 0 <= hertz <= 600:
            raise BadSettings(f"{self.name} cannot run at {hertz:g} Hz.", "Give 0 to 600 Hz.")
        counts = round(hertz / self.settings.frequency_step)
        self._client.write(FREQUENCY, counts)
        taken = self._becomes(lambda registers: registers.setpoint == counts).setpoint
        if taken != counts:
            raise Refused(
                f"{self.name} was set to {hertz:g} Hz, but holds "
                f"{taken * self.settings.frequency_step:g} Hz.",
                "Set parameter 02.00 to 3 (RS-485), and check the drive's highest frequency.",
            )

    def start(self) -> None:
        registers = self._registers()
        if not registers.state & RUN_FROM_LINK:
            raise Refused(
                f"{self.name} does not take run and stop commands from the link.",
                "Set parameter 02.01 to RS-485, with the keypad's STOP key live.",
            )
        if not registers.fault:
            self._client.write(COMMAND, RUN)
            registers = self._becomes(lambda now: now.fault or now.state & RUNNING)
        if registers.fault:
            cause = FAULTS.get(registers.fault, "see its keypad")
            raise Refused(
                f"{self.name} has fault {registers.fault} ({cause}).",
                "Find the cause, then reset the drive on its keypad.",
            )
        if not registers.state & RUNNING:
            raise Refused(f"{self.name} did not start.", "Check its keypad and any interlock.")
        direction = registers.state >> 3 & 0b11
        if direction != DIRECTIONS.get(self.settings.direction, direction):
            self.stop()
            raise Refused(
                f"{self.name} was not turning {self.settings.direction}, and has been stopped.",
                "Change the direction on the drive, or `direction` in the rig file.",
            )

    def stop(self) -> None:
        for _ in range(STOP_ATTEMPTS):
            try:
                self._client.open(urgent=True)
                self._client.write(COMMAND, STOP, urgent=True)
                if not self._becomes(lambda now: not now.state & RUNNING, True).state & RUNNING:
                    return
                failure: DeviceError = Refused("It still says that it is running.")
            except DeviceError as error:
                failure = error
        failure.message = f"{self.name} did not confirm the stop. {failure.message}"
        failure.advice = "The pump may be running: press the emergency stop."
        raise failure
