"""Monte Carlo intervals: the cross-check, and the interval to quote where a result is curved."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tauwall.reduction.arrays import Array
from tauwall.reduction.uncertainty import (
    Calculation,
    Estimate,
    monte_carlo,
    sensitivities,
    student_t,
)

_TRIALS = 20_000
_LARGEST_ARRAY = 1_000_000
LOPSIDED = 0.1
"""A result is far from linear if its interval's centre is off by this fraction of U95."""


def is_lopsided(estimate: Estimate) -> bool:
    """Whether value ± U95 is a poor description of an estimate's Monte Carlo interval."""
    if estimate.interval is None:
        return False
    return abs(sum(estimate.interval) / 2 - estimate.value) > LOPSIDED * estimate.u95 > 0


def _curved(bends: Array, reach: Array, estimates: list[Estimate]) -> list[bool]:
    """`bends` is each source's second difference, which grows as the square of its `reach`."""
    offsets = np.linalg.norm(np.where(np.isnan(bends), np.inf, bends) * reach**2, axis=0) / 2
    return [bool(o > LOPSIDED * e.u95 > 0) for o, e in zip(offsets, estimates, strict=True)]


def with_intervals(
    calculation: Calculation, found: Mapping[str, list[Estimate]], size: int, everywhere: bool
) -> dict[str, list[Estimate]]:
    """Give an interval to each estimate that is far from linear, or to all.

    Parts of an estimate that the calculation does not draw, such as its replicates' scatter,
    are added to its trials. `size` is the length of the calculation's longest array.
    """
    sources, changes = sensitivities(calculation, step=1.0)
    reach = np.array([student_t(source.dof) if source.dof else 1.0 for source in sources])[:, None]
    wanted = {
        name: [everywhere or curved for curved in _curved(up - down, reach, found[name])]
        for name, (_, up, down) in changes.items()
    }
    if not any(map(any, wanted.values())):
        return dict(found)
    count = max(min(_TRIALS if everywhere else _TRIALS // 5, _LARGEST_ARRAY // size), 200)
    trials, random, drawn = monte_carlo(calculation, count), np.random.default_rng(1), set(sources)

    def with_interval(estimate: Estimate, column: Array) -> Estimate:
        for source, part in estimate.parts.items():
            if source not in drawn and source.dof:
                column = column + part * random.standard_t(min(source.dof, 1e6), count)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            low, high = np.nanpercentile(column, [2.5, 97.5]).tolist()
        return replace(estimate, interval=(low, high)) if np.isfinite(low + high) else estimate

    return {
        name: [
            with_interval(estimate, trials[name][:, i]) if wanted[name][i] else estimate
            for i, estimate in enumerate(estimates)
        ]
        for name, estimates in found.items()
    }
