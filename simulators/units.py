"""The units that simulated devices speak, each as a multiple of its SI unit (or of °C)."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from tauwall.simulators.spec import SimulationError

_SIZES: dict[str, dict[str, float]] = {
    # A bridge is taken to have 1 V across it.
    "V": {"V": 1, "mV": 1e-3, "uV": 1e-6, "V/V": 1, "mV/V": 1e-3, "uV/V": 1e-6},
    "A": {"A": 1, "mA": 1e-3, "uA": 1e-6},
    "ohm": {"ohm": 1, "kohm": 1e3},
    "Pa": {"Pa": 1, "hPa": 100, "kPa": 1e3, "MPa": 1e6, "mbar": 100, "bar": 1e5}
    | {"psi": 6894.757293168, "inH2O": 249.08891, "mmH2O": 9.80665, "mmHg": 133.322387},
    "N": {"N": 1, "mN": 1e-3, "kN": 1e3, "lbf": 4.4482216152605, "kgf": 9.80665, "gf": 9.80665e-3},
    "m^3/s": {"m^3/s": 1, "m^3/min": 1 / 60, "m^3/h": 1 / 3600, "gal/min": 3.785411784e-3 / 60}
    | {"L/s": 1e-3, "L/min": 1e-3 / 60, "L/h": 1e-3 / 3600},
    "m/s": {"m/s": 1, "cm/s": 1e-2, "mm/s": 1e-3, "ft/s": 0.3048, "knot": 1852 / 3600},
    "degC": {"degC": 1, "degF": 5 / 9, "K": 1},
}
_BASES = {name: base for base, sizes in _SIZES.items() for name in sizes}
_ZEROS = {"degF": 32.0, "K": 273.15}
_ALIASES = {"c": "degC", "°c": "degC", "f": "degF", "°f": "degF", "gpm": "gal/min", "vdc": "V"}
_SPELLINGS = {name.lower().replace("^", ""): name for name in _BASES} | _ALIASES


@cache
def _name(unit: str) -> str:
    folded = unit.strip().lower().replace("^", "").replace("³", "3").replace("µ", "u")
    name = unit if unit in _BASES else _SPELLINGS.get(folded)
    if name is None:
        raise SimulationError(f"The unit {unit!r} cannot be simulated; try {', '.join(_BASES)}.")
    return name


def base_unit(unit: str) -> str:
    return _BASES[_name(unit)]


def to_base(values: NDArray[np.float64], unit: str) -> NDArray[np.float64]:
    name = _name(unit)
    return (values - _ZEROS.get(name, 0.0)) * _SIZES[_BASES[name]][name]


def from_base(values: NDArray[np.float64], unit: str) -> NDArray[np.float64]:
    name = _name(unit)
    return values / _SIZES[_BASES[name]][name] + _ZEROS.get(name, 0.0)
