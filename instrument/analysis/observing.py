"""From a run's window means to the observations that the reduction takes."""

from dataclasses import dataclass, replace

import numpy as np

from tauwall.instrument.analysis.averages import lone
from tauwall.instrument.analysis.edits import Edits
from tauwall.instrument.analysis.readings import BACKWARDS, Readings, Row, read_windows
from tauwall.instrument.analysis.sensor_errors import Errors, Zero, sensor_errors, subtract_zeros
from tauwall.instrument.analysis.windows import Window, find_windows, has_one_clock
from tauwall.instrument.rig import Rig
from tauwall.instrument.rig.sensors import WATER_QUANTITIES, quantity_of
from tauwall.instrument.runs.model import Run
from tauwall.instrument.units import Measured
from tauwall.reduction import water
from tauwall.reduction.arrays import Array
from tauwall.reduction.errors import InputError
from tauwall.reduction.observations import Observations, Signal
from tauwall.reduction.statistics import HARMONICS
from tauwall.reduction.taps import Pair
from tauwall.reduction.uncertainty import Estimate, Source


@dataclass(frozen=True)
class Observed:
    """`replicates` holds, for each replicate, its windows: one, or one for each tap pair read."""

    run: Run
    rig: Rig
    readings: Readings
    replicates: list[list[tuple[Window, Row]]]
    zeroed: bool
    observations: Observations


def _no_points(run: Run, readings: Readings) -> InputError:
    reasons = dict.fromkeys(w.left_out for w in readings.windows if w.kind == "point")
    if BACKWARDS in reasons:
        cure = f"Its {readings.speed} is negative: reverse that sensor's scale."
    elif reasons:
        cure = f"Its windows were all left out: {', '.join(reasons)}."
    elif run.origin:
        cure = "Its speed is never steady above rest. Name a window with --window 1.1=START:END."
    else:
        cure = "It ended before its first point."
    return InputError(f"{run.place} has no point to reduce. {cure}")


def _by_point(readings: Readings) -> list[list[list[tuple[Window, Row]]]]:
    points: dict[int, dict[int, dict[Pair | None, tuple[Window, Row]]]] = {}
    for window, row in readings.used("point"):
        # A replicate that was repeated is replaced by its repeat.
        points.setdefault(window.point, {}).setdefault(window.replicate, {})[window.taps] = (
            window,
            row,
        )
    return [[list(pairs.values()) for pairs in point.values()] for point in points.values()]


class _Signals:
    """Builds each signal window by window, and then joins the windows of each replicate."""

    def __init__(
        self,
        run: Run,
        rig: Rig,
        readings: Readings,
        replicates: list[list[tuple[Window, Row]]],
        zeroed: bool,
    ) -> None:
        self.run, self.rig, self.readings, self.zeroed = run, rig, readings, zeroed
        self.windows = [window for replicate in replicates for window, _ in replicate]
        self.rows = [row for replicate in replicates for _, row in replicate]
        self.sizes = np.array([len(replicate) for replicate in replicates])
        self.by_time = has_one_clock(run)

    def when(self, window: Window) -> float:
        if self.by_time or not window.rows:
            return (window.start + window.end) / 2
        return (window.rows[0][0] + window.rows[-1][1]) / 2

    def of_sensor(self, name: str) -> Signal:
        """By window. NaN where the sensor has no reading."""
        means = [row.get(name, lone(np.nan)).of for row in self.rows]
        values, errors = np.array([mean.mean for mean in means]), Errors()
        quantity = quantity_of(name)
        if quantity:
            zeros = self.zeros(name)
            if zeros:
                times = np.array([self.when(window) for window in self.windows])
                values, errors = subtract_zeros(name, self.run.id, zeros, times, values)
            scaling, known = self.readings.scalings[name], np.nan_to_num(values)
            errors |= sensor_errors(self.run, self.rig, name, scaling, known, bool(zeros))
        harmonics, dof = np.array([m.harmonics for m in means]), np.array([m.dof for m in means])
        return Signal(quantity or name, values, errors, harmonics, dof)

    def zeros(self, name: str) -> list[Zero]:
        if not self.zeroed or name in WATER_QUANTITIES or not self.rig.sensor(name).zero:
            return []
        rests = self.readings.used("zero")
        return [Zero(self.when(window), row[name].of) for window, row in rests if name in row]

    def joined(self, signal: Signal, shares: Array) -> Signal:
        """By replicate: the sum of its windows, each times its share."""
        firsts = np.cumsum(self.sizes) - self.sizes
        read = np.isfinite(signal.value) & (shares != 0)

        def total(by_window: Array) -> Array:
            return np.add.reduceat((np.where(read, shares, 0.0) * by_window.T).T, firsts)

        present = np.logical_or.reduceat(read, firsts)
        return replace(
            signal,
            value=np.where(present, total(np.nan_to_num(signal.value)), np.nan),
            errors={source: total(size) for source, size in signal.errors.items()},
            harmonics=total(signal.harmonics),
            dof=np.maximum.reduceat(np.where(read, signal.dof, 0), firsts),
        )

    def constant(self, quantity: str, given: Measured) -> Signal:
        ones = np.ones(len(self.sizes))
        errors = {Source(quantity, f"{given.value:.9g}"): given.limit * ones}
        no_noise = np.zeros((len(ones), HARMONICS)), np.zeros(len(ones), np.intp)
        return Signal(quantity, given.value * ones, errors, *no_noise)

    def pair(self, name: str, window: Window) -> Pair:
        count = len(self.rig.section.taps)
        switched = window.taps if name == "dp" or len(self.readings.loads) == 1 else None
        pair = switched or self.rig.sensor(name).taps or ((1, 2) if count == 2 else None)
        if not count:
            raise InputError(
                f'{self.rig.place}: section.tap_spacing is missing. Add it, like "360 mm".'
            )
        if pair is None or not 1 <= pair[0] < pair[1] <= count:
            raise InputError(
                f"{self.rig.place}: sensors.{name} must span two of the {count} taps. "
                "Say which, like taps = [2, 5]."
            )
        return pair

    def loads(self, speed: Signal, mean_speed: Signal) -> dict[str, Signal]:
        # Pairs read one after another are brought to their replicate's mean speed.
        power = 1 if speed.quantity == "pitot" else 2
        to_mean = (np.repeat(mean_speed.value, self.sizes) / speed.value) ** power
        signals = {}
        for name in self.readings.loads:
            signal = self.of_sensor(name)
            if signal.quantity != "dp":
                key = name if quantity_of(name) else "cf"
                signals[key] = self.joined(signal, to_mean)
                continue
            pairs = [self.pair(name, window) for window in self.windows]
            for pair in dict.fromkeys(pairs):
                shares = to_mean * [other == pair for other in pairs]
                signals[f"{name} {pair}"] = replace(self.joined(signal, shares), taps=pair)
        return signals

    def all(self) -> dict[str, Signal]:
        evenly = np.repeat(1 / self.sizes, self.sizes)
        speed = self.of_sensor(self.readings.speed)
        signals = {speed.quantity: self.joined(speed, evenly)}
        signals |= self.loads(speed, signals[speed.quantity])
        if "cf" in signals:
            return signals
        for name in (*WATER_QUANTITIES, "side_force"):
            stated = getattr(self.rig.file.water, name, None)
            if all(name in row for row in self.rows):
                signals[name] = self.joined(self.of_sensor(name), evenly)
            elif stated:
                signals[name] = self.constant(name, stated)
        return signals


def _check_possible(run: Run, signals: dict[str, Signal], load: str) -> None:
    if "cf" in signals:
        return
    if "temperature" not in signals:
        raise InputError(
            f"{run.place} has no temperature, and viscosity depends on it. Give a temperature "
            'column, or add temperature = "20 ± 1 degC" to the rig\'s [water].'
        )
    bounds = {
        "temperature": (water.LOWEST_TEMPERATURE, water.TEMPERATURE_RANGE[1], 1, "°C"),
        "salinity": (0.0, water.HIGHEST_SALINITY, 1000, "g/kg"),
    }
    for name, (low, high, scale, unit) in bounds.items():
        for value in signals[name].value:
            if not low <= value <= high:
                raise InputError(
                    f"{run.place}: a {name} of {value * scale:.4g} {unit} is outside what water "
                    f"can be here ({low * scale:g} to {high * scale:g}). Check its unit and scale."
                )
    if not any((s.value > 0).any() for s in signals.values() if s.quantity == load):
        raise InputError(
            f"{run.place}: {load} is never above zero. It must be positive along the flow: "
            f'reverse it in [sensors.{load}] with a scale like [["0 V", "0 …"], ["-1 V", "1 …"]].'
        )


def observe(run: Run, rig: Rig, edits: Edits) -> Observed:
    readings = read_windows(run, rig, find_windows(run, rig, edits))
    points = _by_point(readings)
    if not points:
        raise _no_points(run, readings)
    replicates = [replicate for point in points for replicate in point]
    zeroed = run.origin is None or edits.subtract_rest
    signals = _Signals(run, rig, readings, replicates, zeroed).all()
    geometry, kind = rig.section, rig.section.section_type
    _check_possible(run, signals, kind.load)

    def estimate(name: str, size: Measured, remounted: bool = False) -> Estimate:
        scope = run.id if remounted else f"{kind.kind} {size.value:.9g}"
        return Estimate.measured(size.value, size.limit, name, scope)

    tap_name = "tap_spacing" if "tap_spacing" in geometry.sizes else "tap_positions"
    observations = Observations(
        run.id,
        kind,
        {n: estimate(n, size, kind.sizes[n].remounted) for n, size in geometry.sizes.items()},
        geometry.options,
        geometry.constants,
        [estimate(tap_name, position) for position in geometry.taps],
        signals,
        np.array([len(point) for point in points]),
    )
    return Observed(run, rig, readings, replicates, zeroed, observations)
