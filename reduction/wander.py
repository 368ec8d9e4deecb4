"""Slow noise looks like a row of small steps. Only the whole row shows that it goes nowhere."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct

from tauwall.reduction.arrays import Array

Span = tuple[int, int]

MAD_TO_SIGMA = 1.4826
_BLOCKS = 64
# Steps put most of their power in the slowest eighth of the harmonics. Noise with 50 effective
# samples puts a quarter there.
_MOST_SLOW_POWER = 0.55


def _scatter(parts: list[Array]) -> float:
    within = np.concatenate([part - part.mean() for part in parts])
    return MAD_TO_SIGMA * float(np.median(np.abs(within)))


def _best_cut(values: Array, cuts: NDArray[np.intp]) -> int:
    """Which of `cuts` leaves the least variance about the means on its two sides."""
    excess = np.cumsum(values - values.mean())[cuts - 1]
    return int(np.argmax(excess**2 / (cuts * (len(values) - cuts))))


def _is_wander(values: Array, spans: list[Span]) -> bool:
    """Whether the signal swings about one level, often, and by little more than within a span."""
    whole = values[spans[0][0] : spans[-1][1]]
    if len(whole) < _BLOCKS:
        return False
    edges = np.arange(_BLOCKS + 1) * len(whole) // _BLOCKS
    blocks = np.add.reduceat(whole, edges[:-1]) / np.diff(edges)
    power = dct(blocks)[1:] ** 2
    if power[: _BLOCKS // 8].sum() >= _MOST_SLOW_POWER * power.sum():
        return False
    parts, spread = [values[slice(*span)] for span in spans], whole.std()
    if spread > 2.5 * _scatter(parts):
        return False
    # One short step has little power, but stands out. The mean of a short span is itself noisy.
    level = np.median(blocks)
    swing = MAD_TO_SIGMA * np.median(np.abs(blocks - level))
    return all(abs(p.mean() - level) <= 4 * swing + 3 * spread / len(p) ** 0.25 for p in parts)


def join_wander(values: Array, spans: list[Span]) -> list[Span]:
    """The spans, with each row of them that is only wander made one."""
    joined, pending = [], [spans] if spans else []
    while pending:
        row = pending.pop()
        start, stop = row[0][0], row[-1][1]
        if len(row) == 1 or _is_wander(values, row):
            joined.append((start, stop))
            continue
        cut = 1 + _best_cut(values[start:stop], np.array([first - start for first, _ in row[1:]]))
        pending += [row[cut:], row[:cut]]
    return joined


def split_steps(values: Array, span: Span, smallest: float, shortest: int) -> list[Span]:
    """The span, cut at each step that is over `smallest` of the level and well above the noise."""
    start, stop = span
    part = values[start:stop]
    margin = max(shortest, len(part) // 10)
    if len(part) <= 2 * margin:
        return [span]
    cut = _best_cut(part, np.arange(margin, len(part) - margin)) + margin
    before, after = part[:cut], part[cut:]
    step = abs(np.median(after) - np.median(before))
    if step <= smallest * abs(part.mean()) or step <= 3 * _scatter([before, after]):
        return [span]
    halves = (start, start + cut), (start + cut, stop)
    return [piece for half in halves for piece in split_steps(values, half, smallest, shortest)]
