"""A root finder for whole arrays of equations at once."""

from collections.abc import Callable

import numpy as np

from tauwall.reduction.arrays import Array, Number


def find_root(
    function: Callable[[Array], Array], low: Number, high: Number, tolerance: float = 1e-13
) -> Array:
    """Solve function(x) = 0 in [low, high], element by element. NaN where it is not bracketed.

    The Anderson–Björck false position. Unlike SciPy's array solver it never drops solved
    elements, so `function` may close over arrays of any shape that broadcasts.

    >>> find_root(lambda x: x**2 - np.array([4.0, 9.0]), 0.0, 10.0).round(9)
    array([2., 3.])
    """
    with np.errstate(all="ignore"):
        a, b = np.asarray(low, float), np.asarray(high, float)
        a, b, fa, fb = np.broadcast_arrays(a, b, function(a), function(b))
        bracketed = fa * fb <= 0
        b, fb = np.where(fa == 0, a, b), np.where(fa == 0, fa, fb)
        active = bracketed & (fb != 0)
        for _ in range(200):
            if not active.any():
                break
            x = b - fb * (b - a) / (fb - fa)
            x = np.where(active, np.where(np.isfinite(x), x, (a + b) / 2), b)
            fx = function(x)
            crossed = fx * fb < 0
            shrink = 1 - fx / fb
            a, fa = (
                np.where(crossed, b, a),
                np.where(crossed, fb, fa * np.where(shrink > 0.1, shrink, 0.5)),
            )
            active &= (np.abs(x - b) > tolerance * (np.abs(x) + tolerance)) & (np.abs(fx) > 0)
            b, fb = x, fx
        return np.where(bracketed & ~active & np.isfinite(fb), b, np.nan)
