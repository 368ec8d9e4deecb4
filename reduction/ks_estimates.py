"""A roughness length from what a surface looks like. These often miss by a factor of two."""

from dataclasses import dataclass

import numpy as np

from tauwall.reduction.arrays import Array, Number
from tauwall.reduction.roughness import Constants

CHAN_CONSTANTS = Constants(kappa=0.4, intercept=-4.33)


@dataclass(frozen=True)
class FoulingClass:
    description: str
    ks: float


# Schultz (2007), as in Hunsucker's (2016) Table 3-4; medium slime is from his Table 4-8.
FOULING_CLASSES = {
    "as-applied": FoulingClass("Antifouling coating as applied", 30e-6),
    "light-slime": FoulingClass("Light slime or deteriorated coating", 100e-6),
    "medium-slime": FoulingClass("Medium slime", 200e-6),
    "heavy-slime": FoulingClass("Heavy slime", 300e-6),
    "small-calcareous": FoulingClass("Small calcareous fouling or weed", 1000e-6),
    "medium-calcareous": FoulingClass("Medium calcareous fouling", 3000e-6),
    "heavy-calcareous": FoulingClass("Heavy calcareous fouling", 10000e-6),
}


def biofilm_ks(thickness: Number, cover: Number) -> Array:
    """k_s = 0.055 k_t √(% cover), with `cover` as a fraction (Schultz et al. 2015).

    >>> round(float(biofilm_ks(500e-6, 0.25)) * 1e6, 1)
    137.5
    """
    return np.asarray(0.055 * thickness * np.sqrt(100 * cover))


def barnacle_k(height: Number, cover: Number) -> Array:
    """k = 0.059 h √(% cover), for the `colebrook` model; h is the tallest shells' (Schultz 2004).

    >>> round(float(barnacle_k(5e-3, 0.25)) * 1e6)
    1475
    """
    return np.asarray(0.059 * height * np.sqrt(100 * cover))


def flack_schultz_ks(k_rms: float, skewness: float) -> float | None:
    """k_s = 4.43 k_rms (1 + Sk)^1.37, or None unless Sk > −1 (Flack and Schultz 2010)."""
    return float(4.43 * k_rms * (1 + skewness) ** 1.37) if skewness > -1 else None


def chan_ks(k_a: float, effective_slope: float) -> float:
    """The k_s, under `CHAN_CONSTANTS`, whose fully rough line is Chan et al.'s (2015).

    That line is ΔU⁺ = ln(k_a⁺)/0.4 + 1.12 ln ES + 1.47. Utama's eq. 4 prints its ln as "log".

    >>> round(chan_ks(0.094e-3, 0.134) * 1e3, 3)
    0.389
    """
    kappa, intercept = CHAN_CONSTANTS.kappa, CHAN_CONSTANTS.intercept
    return float(k_a * effective_slope ** (1.12 * kappa) * np.exp(kappa * (1.47 - intercept)))
