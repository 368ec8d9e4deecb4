"""The momentum integral, dθ/dx = c_f/2, marched along a plate (Utama et al., eqs. 1 and 2).

With the log-wake profile and S = U/u_τ, the local layer is explicit in S:
δ⁺ = exp(κ(S − A + ΔU⁺) − 2Π) and Re_θ = δ⁺(I₁ − I₂/S), where I₁ and I₂ are the integrals of the
velocity defect and of its square. Then Re_x = ∫S² dRe_θ, and the mean C_F = 2 Re_θ/Re_x.
"""

import numpy as np
from scipy.special import sici

from tauwall.reduction.arrays import Array, Number
from tauwall.reduction.log_wake import INTERCEPT, KAPPA, WAKE
from tauwall.reduction.roots import find_root
from tauwall.reduction.roughness import RoughnessModel

_I1 = (1 + WAKE) / KAPPA
_I2 = (2 + 2 * WAKE * (1 + float(sici(np.pi)[0]) / np.pi) + 1.5 * WAKE**2) / KAPPA**2
_LEADING_EDGE = _I2 / _I1  # the S at which θ = 0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def mean_cf(
    length: Number, speed: Number, nu: Number, k: Number = 0.0, model: RoughnessModel | None = None
) -> Array:
    """Mean C_F of a turbulent plate, in SI; smooth without a model. NaN with no solution.

    Its smooth line is its own, and not Schoenherr's, so take ΔC_F between two of its results.

    >>> round(float(mean_cf(124.4, 7.7, 8.95e-7)) * 1e3, 2)
    1.54
    """
    re, re_k = np.asarray(speed * length / nu), np.asarray(speed * k / nu)

    def re_theta(s: Array) -> Array:
        shift = model.delta_u_plus(re_k / s) if model else 0.0
        return np.asarray(np.exp(KAPPA * (s - INTERCEPT + shift) - 2 * WAKE) * (_I1 - _I2 / s))

    def log_excess_length(end: Array) -> Array:
        half = (end - _LEADING_EDGE) / 2
        s = _LEADING_EDGE + np.multiply.outer(_NODES + 1, half)
        integral = half * np.tensordot(_WEIGHTS, 2 * s * re_theta(s), axes=1)
        return np.asarray(np.log((end**2 * re_theta(end) - integral) / re))

    start = np.full(np.shape(re * re_k * re_theta(np.asarray(20.0))), _LEADING_EDGE + 0.5)
    end = find_root(log_excess_length, start, start + 70, tolerance=1e-12)
    return np.asarray(2 * re_theta(end) / re)
