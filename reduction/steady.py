"""The steady stretches of an evenly binned signal.

The signal is cut wherever its mean changes (binary segmentation). The longest pieces then take
in the neighbours that differ by no more than their own wander, and lose their unsettled ends.
Every threshold is a multiple of the signal's own noise or a share of its own level.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tauwall.reduction.arrays import Array

Span = tuple[int, int]

FEWEST_BINS = 6
_SMALLEST_STEP = 0.015  # of the level; anything less is wander
_SETTLED = 0.001  # of the level; ringing that has died to this is over
_MOST_DRIFT = 0.08  # of the level, from one end of a plateau to the other
_RESOLUTION = 2e-4  # of the largest level
_MAD_TO_SIGMA = 1.4826


def _running_median(values: Array, width: int) -> Array:
    padded = np.pad(values, width // 2, mode="reflect")
    return np.asarray(np.median(sliding_window_view(padded, width), axis=1))


def _running_mean(values: Array, width: int) -> Array:
    total = np.concatenate([[0.0], np.cumsum(values)])
    return (total[width:] - total[:-width]) / width


def _sigma(residuals: Array) -> float:
    return _MAD_TO_SIGMA * float(np.median(np.abs(residuals)))


def _line(values: Array) -> tuple[float, float]:
    """The value at the middle and the slope per bin, by least squares."""
    x = np.arange(len(values)) - (len(values) - 1) / 2
    return float(values.mean()), float(x @ values / (x @ x)) if len(values) > 1 else 0.0


def _detrended(values: Array) -> Array:
    middle, slope = _line(values)
    return values - middle - slope * (np.arange(len(values)) - (len(values) - 1) / 2)


class Signal:
    """Binned values without their spikes, and the noise from one bin to the next."""

    def __init__(self, values: Array) -> None:
        typical = _running_median(values, 7)
        self.top = float(np.abs(typical).max())
        self.resolution = _RESOLUTION * self.top
        bends = np.pad(np.abs(np.diff(values, 2)), 1, mode="edge")
        noise = _MAD_TO_SIGMA * _running_median(bends, 31) / np.sqrt(6)
        self.noise: Array = np.maximum(noise, self.resolution / 4)
        self.values: Array = np.where(np.abs(values - typical) > 5 * self.noise, typical, values)

    def wander(self, span: Span, width: int) -> float:
        """The standard deviation of means of `width` bins, or of a fifth of the span."""
        part = self.values[slice(*span)]
        width = max(1, min(width, len(part) // 5))
        white = float(np.median(self.noise[slice(*span)])) / width**0.5
        return max(_sigma(_running_mean(_detrended(part), width)), white)

    def _pieces(self) -> list[Span]:
        pieces, pending = [], [(0, len(self.values))]
        while pending:
            start, stop = pending.pop()
            part, count = self.values[start:stop], stop - start
            mean = part.mean()
            if np.ptp(part) > _SMALLEST_STEP / 2 * abs(mean) + self.resolution:
                left = np.arange(1, count)
                gain = np.cumsum(part[:-1] - mean) ** 2 * count / (left * (count - left))
                cut = start + 1 + int(gain.argmax())
                if gain.max() > 12 * np.mean(self.noise[start:stop] ** 2):
                    pending += [(cut, stop), (start, cut)]
                    continue
            pieces.append((start, stop))
        return pieces

    def _continues(self, span: Span, other: Span) -> bool:
        """Whether `other` lies at the level of `span`, or on its slow drift."""
        level, slope = _line(self.values[slice(*span)])
        step = float(self.values[slice(*other)].mean()) - level
        length, other_length = span[1] - span[0], other[1] - other[0]
        miss = abs(step)
        if 2 * other_length <= length:
            miss = min(miss, abs(step - slope * (sum(other) - sum(span)) / 2))
        if miss <= _SMALLEST_STEP * abs(level) + self.resolution:
            return True
        return miss <= 4.5 * self.wander(span, other_length)

    def _grown(self) -> list[Span]:
        pieces = self._pieces()
        free = [True] * len(pieces)
        spans = []
        for seed in sorted(range(len(pieces)), key=lambda i: pieces[i][0] - pieces[i][1]):
            if not free[seed] or pieces[seed][1] - pieces[seed][0] < FEWEST_BINS // 2:
                continue
            span, edges, grew = pieces[seed], {-1: seed, 1: seed}, True
            free[seed] = False
            while grew:
                grew = False
                for side, edge in edges.items():
                    near = edge + side
                    if 0 <= near < len(pieces) and free[near]:
                        if not self._continues(span, pieces[near]):
                            continue
                        span = (min(span[0], pieces[near][0]), max(span[1], pieces[near][1]))
                        edges[side], free[near], grew = near, False, True
            spans.append(span)
        return sorted(span for span in spans if span[1] - span[0] >= FEWEST_BINS)

    def _belong_together(self, one: Span, two: Span) -> bool:
        """Whether only a wobble, and no ramp or stop, parts two stretches."""
        short, long = sorted((one, two), key=lambda span: span[1] - span[0])
        if two[0] - one[1] > long[1] - long[0]:
            return False
        level = float(self.values[slice(*long)].mean())
        between = np.abs(self.values[one[1] : two[0]] - level)
        wobble = 2 * _SMALLEST_STEP * abs(level) + 6 * self.wander(long, 1)
        return not (between > wobble).any() and self._continues(long, short)

    def _joined(self, spans: list[Span]) -> list[Span]:
        joined: list[Span] = []
        for span in spans:
            while joined and self._belong_together(joined[-1], span):
                span = (joined.pop()[0], span[1])
            joined.append(span)
        return joined

    def _settled(self, span: Span) -> Span:
        """The span from its first calm stretch to its last, judged against its middle."""
        part = self.values[slice(*span)]
        count = len(part)
        core = slice(count * 3 // 10, count - count * 3 // 20)
        level, slope = _line(part[core])
        residuals = part - level - slope * (np.arange(count) - (core.start + core.stop - 1) / 2)
        white = float(np.median(self.noise[slice(*span)][core]))
        unsettled = np.zeros(count, dtype=bool)
        for width in (w for w in (1, 3, 9, 27, 81) if w == 1 or w <= count // 12):
            noise = max(_sigma(_running_mean(residuals[core], width)), white / width**0.5)
            limit = max(4 * noise, _SETTLED * abs(level), self.resolution)
            beyond = np.abs(_running_mean(residuals, width)) > limit
            unsettled[width // 2 : count - width // 2] |= beyond
        marks = np.concatenate([[-1], np.flatnonzero(unsettled), [count]])
        lengths = np.diff(marks)
        calm = np.flatnonzero(lengths >= min(count / 8, lengths.max()))
        return span[0] + int(marks[calm[0]]) + 1, span[0] + int(marks[calm[-1] + 1])

    def _is_flat(self, span: Span) -> bool:
        """False for a ramp, and for a slice of one, which slopes much as its surroundings do."""
        start, stop = span
        level, slope = _line(self.values[start:stop])
        change, doubt = slope * (stop - start), 4 * self.wander(span, stop - start)
        if abs(change) > max(_MOST_DRIFT * abs(level), 0.01 * self.top) + doubt:
            return False
        sides = (self.values[max(0, 2 * start - stop) : start], self.values[stop : 2 * stop - start])
        if min(map(len, sides)) < (stop - start) / 2:
            return True
        rises = np.array([level - sides[0].mean(), sides[1].mean() - level])
        return not (np.all(rises * change > 0) and abs(change) > 0.4 * np.abs(rises).mean())

    def steady_spans(self) -> list[Span]:
        spans = [self._settled(span) for span in self._joined(self._grown())]
        return [s for s in spans if s[1] - s[0] >= FEWEST_BINS and self._is_flat(s)]
