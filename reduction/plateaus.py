"""The steady windows of a bare time series, with nothing to tune (after Hunsucker 2016, 3.3.3)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tauwall.reduction.arrays import Array
from tauwall.reduction.binning import Bins, bin_record
from tauwall.reduction.errors import InputError
from tauwall.reduction.steady import FEWEST_BINS, Signal, Span

_LONG_ENOUGH = 5.0  # s
_LONG_GAP = 10.0  # s
_SAME_SPEED = 0.025
# Shares of the top reading.
_SURELY_REST = 0.003
_MOST_ZERO_DRIFT = 0.02
_MOST_ZERO_OFFSET = 0.08


@dataclass(frozen=True)
class Plateau:
    """The samples with start ≤ time ≤ end, where the signal's mean is about `reading`.

    Plateaus of one speed share a `level`, from 1 in order of first appearance; at rest it is 0.
    """

    start: float
    end: float
    level: int
    reading: float

    @property
    def at_rest(self) -> bool:
        return self.level == 0


def _long_enough(signal: Signal, bin_seconds: float) -> list[Span]:
    """A plateau lasts some seconds, unless the record has none that is much longer."""
    spans = signal.steady_spans()
    seconds = np.array([stop - start for start, stop in spans]) * bin_seconds
    moving = [abs(signal.values[slice(*s)].mean()) > _MOST_ZERO_OFFSET * signal.top for s in spans]
    longest = seconds[moving].max() if any(moving) else seconds.max(initial=0)
    shortest = max(longest / 4, min(1.0, len(signal.values) * bin_seconds / 10))
    return [
        span
        for span, length in zip(spans, seconds, strict=True)
        if length >= (max if signal.could_be_ramp(span) else min)(shortest, _LONG_ENOUGH)
    ]


def _split_at_gaps(span: Span, bins: Bins) -> list[Span]:
    """A logger that was off for long between two runs at one speed recorded two replicates."""
    start, stop = span
    strides = np.diff(bins.end[start:stop], prepend=bins.start[start])
    usual = float(np.median(strides))
    gaps = start + np.flatnonzero(strides > max(_LONG_GAP, 10 * usual))
    edges = [start, *map(int, gaps), stop]
    cuts = [
        gap
        for before, gap, after in zip(edges, edges[1:], edges[2:], strict=False)
        if strides[gap - start] > usual * max(gap - before, after - gap) / 2
    ]
    # A bin that straddles the gap belongs to neither side.
    return [
        (first + int(bins.end[first] - bins.start[first] > _LONG_GAP + 10 * usual), last)
        for first, last in pairwise([start, *cuts, stop])
        if last - first >= FEWEST_BINS
    ]


def _with_margins(span: Span, count: int) -> Span:
    """Leave out a little more next to a ramp, where noise can hide the last of it."""
    start, stop = span
    length = stop - start
    return start + (start > 0) * -(-length // 16), stop - (stop < count) * -(-length // 40)


def _groups(readings: Array, doubts: Array, tolerance: float) -> list[list[int]]:
    """Plateaus of one speed: those with no wide gap among their sorted readings."""
    groups, pending = [], [np.argsort(readings)]
    while pending:
        members = pending.pop()
        allowed = tolerance * np.abs(readings[members]) + 2 * doubts[members] + 1e-300
        gaps = np.diff(readings[members]) / np.maximum(allowed[1:], allowed[:-1])
        if len(gaps) and (gaps.max() > 1 or gaps.sum() > 2):
            pending += np.split(members, [int(gaps.argmax()) + 1])
        else:
            groups.append(sorted(map(int, members)))
    return sorted(groups)


def _resting(readings: Array, scatter: Array) -> list[bool]:
    """Which plateaus are the sensor's zero.

    A small reading may be a zero offset or the slowest speed. It is rest if it stands far below
    the next, or the rig goes between it and a fast speed directly; a rung of a ladder is a speed.
    """
    sizes = np.abs(readings)
    if np.all(sizes <= 2 * scatter):
        return [True] * len(readings)
    shares = readings / readings[sizes.argmax()]
    small = np.abs(shares) < _MOST_ZERO_OFFSET
    if not small.any():
        return [False] * len(readings)
    zero = shares[small].min()
    rest = small & ((shares <= max(zero, 0) + _SURELY_REST) | (sizes <= scatter))
    # The zero drifts: a reading near it, and far below those on either side, is rest too.
    beside = np.pad(np.abs(shares), 1, constant_values=np.inf)
    stopped = 6 * np.abs(shares) < np.minimum(beside[:-2], beside[2:])
    rest |= stopped & (np.abs(shares - zero) < _MOST_ZERO_DRIFT)
    slowest = np.abs(shares[~rest]).min(initial=1.0)
    leaps = np.maximum(shares[1:], shares[:-1])[rest[1:] != rest[:-1]] > 1.2 * slowest
    apart = slowest > 6 * zero and (zero < _MOST_ZERO_OFFSET / 2 or rest.sum() > 1)
    is_zero = zero < _SURELY_REST or apart or leaps.any()
    return [bool(is_zero and flag) for flag in rest]


def find_plateaus(time: Array, speed: Array, squared: bool = False) -> list[Plateau]:
    """The steady windows of a flow, velocity or pitot signal, in order; none if it never settles.

    `time` is in seconds and never falls; `speed` is in any unit, NaN where missing. `squared`
    says that it goes as U², as a pitot pressure does. Speeds within 2.5 % are replicates.

    >>> time = np.arange(0, 60, 0.1)
    >>> speed = np.interp(time, [10, 13, 30, 33], [0, 2, 2, 3])
    >>> [(plateau.level, round(plateau.reading, 2)) for plateau in find_plateaus(time, speed)]
    [(0, 0.0), (1, 2.0), (2, 3.0)]
    """
    if len(time) != len(speed):
        raise InputError(f"There are {len(time)} times for {len(speed)} speeds; give one for each.")
    if len(time) < FEWEST_BINS:
        return []
    bins = bin_record(np.asarray(time), np.asarray(speed))
    if len(bins.mean) < FEWEST_BINS:
        return []
    bin_seconds = float(np.median(np.diff(bins.start)))
    signal = Signal(bins.mean, bin_seconds)
    spans = [
        part
        for span in _long_enough(signal, bin_seconds)
        for part in _split_at_gaps(_with_margins(span, len(bins.mean)), bins) or [span]
    ]
    if not spans:
        return []
    readings = np.array([signal.values[slice(*span)].mean() for span in spans])
    doubts = np.array([signal.wander(span, len(bins.mean)) for span in spans])
    scatter = np.array([signal.wander(span, 1) for span in spans])
    running = np.flatnonzero(np.logical_not(_resting(readings, scatter)))
    levels = np.zeros(len(spans), dtype=int)
    if len(running):
        groups = _groups(readings[running], doubts[running], _SAME_SPEED * (2 if squared else 1))
        for level, members in enumerate(groups, start=1):
            levels[running[members]] = level
    return [
        Plateau(float(bins.start[start]), float(bins.end[stop - 1]), int(level), float(reading))
        for (start, stop), level, reading in zip(spans, levels, readings, strict=True)
    ]
