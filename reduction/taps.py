"""The pressure gradient from any set of tap pairs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tauwall.reduction.arrays import Array

Pair = tuple[int, int]
"""Two taps, numbered from 1 upstream."""


@dataclass(frozen=True)
class TapFit:
    """The drop from the first tap to each, and what is left once the fitted line is taken off."""

    position: Array
    drop: Array
    residual: Array
    r_squared: float


def _incidence(pairs: Sequence[Pair], taps: int) -> Array:
    incidence = np.zeros((len(pairs), taps))
    for row, (upstream, downstream) in enumerate(pairs):
        incidence[row, [upstream - 1, downstream - 1]] = -1, 1
    return incidence


def _centred(pairs: Sequence[Pair], positions: Array, drops: Array) -> tuple[Array, Array]:
    """Each tap's distance and cumulative drop, about the mean of the taps it is joined to."""
    incidence = _incidence(pairs, positions.shape[-1])
    to_taps = np.linalg.pinv(incidence)
    return positions @ (to_taps @ incidence).T, drops @ to_taps.T


def gradient(pairs: Sequence[Pair], positions: Array, drops: Array) -> Array:
    """The slope of the least-squares line through cumulative drop against distance, in Pa/m.

    `positions` is (trials, taps) and `drops` is (trials, replicates, pairs), with NaN where a
    replicate did not read a pair.

    >>> gradient([(1, 2), (2, 3)], np.array([[0, 0.1, 0.3]]), np.array([[[50.0, 100]]])).round(6)
    array([[500.]])
    """
    slope = np.empty(drops.shape[:2])
    patterns, which = np.unique(np.isfinite(drops[0]), axis=0, return_inverse=True)
    for index, read in enumerate(patterns):
        rows = which.ravel() == index
        kept = [pair for pair, was_read in zip(pairs, read, strict=True) if was_read]
        x, drop = _centred(kept, positions[:, None], drops[:, rows][:, :, read])
        slope[:, rows] = (x * drop).sum(-1) / (x * x).sum(-1)
    return slope


def fit_taps(pairs: Sequence[Pair], positions: Array, drops: Array) -> TapFit | None:
    """The line through one point's drops, or None where there are too few taps to judge it."""
    kept = [pair for pair, drop in zip(pairs, drops, strict=True) if np.isfinite(drop)]
    used = sorted({tap - 1 for pair in kept for tap in pair})
    if len(used) < 3:
        return None
    x, drop = _centred(kept, positions, drops[np.isfinite(drops)])
    slope = x @ drop / (x @ x)
    residual = (drop - slope * x)[used]
    cumulative = slope * positions[used] + residual
    r_squared = 1 - float(residual @ residual) / max(float(drop @ drop), 1e-300)
    return TapFit(positions[used], cumulative - cumulative[0], residual, r_squared)
