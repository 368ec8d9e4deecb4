"""Keysight 34401A multimeter."""

from functools import partial

from tauwall.simulators.scpi import OVERLOAD, Handlers, ScpiDevice, ScpiError, signal_unit

FUNCTIONS = ("VOLT", "CURR", "RES", "FRES")


class Multimeter(ScpiDevice):
    own_faults = ("swapped", "overload", "changed_unit")

    def identity(self) -> str:
        if "swapped" in self.faults:
            return "Keysight Technologies,34461A,MY00000002,A.02.14"
        return "HEWLETT-PACKARD,34401A,0,11-5-2"

    def reset(self) -> None:
        self._chosen, self._samples = "VOLT", 1

    def handlers(self) -> Handlers:
        cycles = partial(self._allow, ("0.02", "0.2", "1", "10", "100"))
        return {
            "SYST:REM": lambda _: None,
            "SYST:LOC": lambda _: None,
            "FUNC": self._choose,
            "FUNC?": lambda _: f'"{self._function}"',
            **{f"{function}:NPLC": cycles for function in FUNCTIONS},
            "TRIG:SOUR": partial(self._allow, ("IMM",)),
            "SAMP:COUN": self._set_samples,
            "READ?": lambda _: ",".join(self._reading() for _ in range(self._samples)),
        }

    @property
    def _function(self) -> str:
        if "changed_unit" in self.faults:
            return "CURR" if self._chosen == "VOLT" else "VOLT"
        return self._chosen

    def _allow(self, choices: tuple[str, ...], given: str) -> None:
        if given not in choices:
            raise ScpiError(-222)

    def _choose(self, quoted: str) -> None:
        function = quoted.strip("\"'").removesuffix(":DC")
        self._allow(FUNCTIONS, function)
        self._chosen = function

    def _set_samples(self, count: str) -> None:
        if not 1 <= int(count) <= 50_000:
            raise ScpiError(-222)
        self._samples = int(count)

    def _reading(self) -> str:
        sensor = self.only_sensor()
        value = sensor.now(signal_unit(self._chosen)) if self._function == self._chosen else 0.0
        sensor.sent(text := f"{OVERLOAD if 'overload' in self.faults else value:+.8E}")
        return text
