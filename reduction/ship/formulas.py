"""Closed formulas for a hull's added friction and what it costs. All in SI."""

import numpy as np

from tauwall.reduction.arrays import Array, Number
from tauwall.reduction.roots import find_root

TOWNSIN_HIGHEST_AHR = 230e-6
# Hakim et al. (2021), Table 1.
HAKIM_RANGES = {"length": (20, 400), "speed": (2, 20), "k": (100e-6, 10e-3), "C_s": (0.2, 1)}


def townsin(ahr: Number, length: Number, re: Number) -> Array:
    """ΔC_F = 0.044((AHR/L)^⅓ − 10 Re^-⅓) + 0.000125, the ITTC's allowance, for AHR < 230 µm.

    Townsin et al. (1984). Utama's eq. 3 misprints the second term as (10 Re)^-⅓.

    >>> round(float(townsin(0.607e-3, 124.4, 1.07e9)) * 1e4, 3)
    4.411
    """
    return np.asarray(0.044 * (np.cbrt(ahr / length) - 10 / np.cbrt(re)) + 1.25e-4)


def hakim(length: Number, speed: Number, k: Number, cs: Number) -> Array:
    """ΔC_F by Hakim et al. (2021), eq. 14: a fit to fully rough Granville over `HAKIM_RANGES`.

    >>> round(float(hakim(50.0, 11.0, 0.01, 0.6)) * 1e3, 3)
    5.189
    """
    x, v, h, c = length**-0.4564, speed**-0.1836, (k * 1e6) ** 0.3429, cs**0.3315
    per_mille = 0.1823 - 0.8834 * v + 0.0458 * h + 0.6112 * c + 0.0006 * h * c
    per_mille += x * (3.5167 - 4.6323 * v - 0.4247 * h - 3.4552 * c + 1.8147 * h * c)
    return np.asarray(per_mille / 1e3)


def hakim_granville(length: Number, speed: Number, k: Number, cs: Number) -> Array:
    """The ΔC_F that Hakim's formula was fitted to (Table 2): Granville with that paper's choices.

    C_F = 0.0795/(log₁₀ Re − 1.729)², u_τ = V√(C_F/2), ν = 1.05e-6 and ΔU⁺ = ln(C_s k⁺)/κ.
    The paper's eq. 2 misprints the shift as one of Re, not log Re, and its eq. 6 adds 1 to C_s k⁺.
    """
    nu = 1.05e-6

    def line(re: Number) -> Array:
        return np.asarray(0.0795 / (np.log10(re) - 1.729) ** 2)

    rough = find_root(lambda cf: cf - line(length / (cs * k * np.sqrt(cf / 2))), 5e-4, 0.03)
    return rough - line(speed * length / nu)


def speed_loss(added_power: Number) -> Array:
    """The share of speed lost at fixed effective power, 1 − (1 + ΔP_E)^-⅓ (Uzun eqs. 6–9).

    ΔP_E = ΔC_F/C_T,smooth. It takes C_T as constant over the speed lost.

    >>> round(float(speed_loss(0.3192)), 4)
    0.0882
    """
    return np.asarray(1 - 1 / np.cbrt(1 + added_power))


def boundary_layer_thickness(length: float, re: float) -> float:
    """δ = 0.16 L Re^(-1/7) at the end of a smooth turbulent plate, by the one-seventh power law."""
    return float(0.16 * length * re ** (-1 / 7))
