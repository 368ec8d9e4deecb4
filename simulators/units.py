"""The units that simulated devices speak, each as a multiple of its SI unit (or of °C)."""

import numpy as np
from numpy.typing import NDArray

from tauwall.simulators.spec import SimulationError

_SIZES = {
    **dict.fromkeys(("V", "A", "ohm", "V/V", "Pa", "N", "m^3/s", "m/s", "degC", "K"), 1.0),
    **dict.fromkeys(("mV", "mA", "mV/V", "mN", "L/s", "mm/s"), 1e-3),
    **dict.fromkeys(("uV", "uA", "uV/V"), 1e-6),
    **dict.fromkeys(("kohm", "kPa", "kN"), 1e3),
    **dict.fromkeys(("hPa", "mbar"), 100.0),
    "bar": 1e5,
    "MPa": 1e6,
    "psi": 6894.757293168,
    "inH2O": 249.08891,
    "mmH2O": 9.80665,
    "lbf": 4.4482216152605,
    "kgf": 9.80665,
    "L/min": 1e-3 / 60,
    "L/h": 1e-3 / 3600,
    "m^3/min": 1 / 60,
    "m^3/h": 1 / 3600,
    "gal/min": 3.785411784e-3 / 60,
    "ft/s": 0.3048,
    "knot": 1852 / 3600,
    "degF": 5 / 9,
}
_ZEROS = {"degF": 32.0, "K": 273.15}
_ALIASES = {"c": "degC", "°c": "degC", "f": "degF", "°f": "degF", "gpm": "gal/min", "kn": "knot"}
_SPELLINGS = {name.lower().replace("^", ""): name for name in _SIZES} | _ALIASES


def _size_and_zero(unit: str) -> tuple[float, float]:
    folded = unit.strip().lower().replace("^", "").replace("³", "3").replace("µ", "u")
    name = unit if unit in _SIZES else _SPELLINGS.get(folded)
    if name is None:
        raise SimulationError(f"The unit {unit!r} cannot be simulated; try {', '.join(_SIZES)}.")
    return _SIZES[name], _ZEROS.get(name, 0.0)


def to_base(values: NDArray[np.float64], unit: str) -> NDArray[np.float64]:
    size, zero = _size_and_zero(unit)
    return (values - zero) * size


def from_base(values: NDArray[np.float64], unit: str) -> NDArray[np.float64]:
    size, zero = _size_and_zero(unit)
    return values / size + zero
