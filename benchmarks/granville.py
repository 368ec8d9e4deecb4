"""Granville's method on a million cases at once, against a scalar brentq loop.

The loop is as quick as plain Python allows: `math` functions, a tight bracket, and no more
accuracy than the array solver gives.
"""

import math
import time

import numpy as np
from scipy.optimize import brentq

from tauwall.reduction.roughness import named_model
from tauwall.reduction.ship.granville import rough_cf

CASES, LOOPED, REPEATS = 1_000_000, 20_000, 5
NU, KAPPA = 1.19e-6, 0.41


def scalar_cf(length: float, speed: float, ks: float) -> float:
    """With `nikuradse`, the default, which is also the slowest of the models on arrays."""

    def residual(cf: float) -> float:
        s = math.sqrt(cf / 2)
        k_plus = ks * speed * s * (1 - s / KAPPA) / NU
        progress = min(max(math.log(k_plus / 2.25) / math.log(90 / 2.25), 0.0), 1.0)
        shift = (math.log(k_plus) / KAPPA - 3.5) * math.sin(math.pi / 2 * progress)
        re = speed * length / NU * math.exp(-KAPPA * shift)
        return 0.242 / math.sqrt(cf) - math.log10(re * cf)

    return brentq(residual, 1e-3, 1e-2)


def fastest(work):
    best = math.inf
    for _ in range(REPEATS):
        start = time.process_time()
        result = work()
        best = min(best, time.process_time() - start)
    return best, result


def main() -> None:
    random = np.random.default_rng(0)
    length, speed = random.uniform(20, 400, CASES), random.uniform(2, 20, CASES)
    ks = 10 ** random.uniform(-5, -2, CASES)
    some = list(zip(*(x[:LOOPED].tolist() for x in (length, speed, ks)), strict=True))
    model = named_model("nikuradse")

    array_time, together = fastest(lambda: rough_cf(length, speed, NU, ks, model))
    loop_time, looped = fastest(lambda: [scalar_cf(*case) for case in some])
    each, each_looped = array_time / CASES, loop_time / LOOPED
    print(f"arrays: {each * 1e9:.0f} ns a case, {np.isnan(together).sum()} of {CASES} unsolved")
    print(f"brentq: {each_looped * 1e9:.0f} ns a case, over {LOOPED} cases")
    print(f"largest difference in C_F: {np.abs(together[:LOOPED] / looped - 1).max():.1e}")
    print(f"{each_looped / each:.0f} times faster a case (the target is 50)")


if __name__ == "__main__":
    main()
