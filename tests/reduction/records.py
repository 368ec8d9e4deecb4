"""Speed records with known plateaus, as rigs make them."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter


@dataclass
class Record:
    time: np.ndarray
    signal: np.ndarray
    true_speed: np.ndarray
    holds: list  # (start, end, speed)


def make_record(
    speeds,
    rng,
    *,
    rate=50.0,
    hold=30.0,
    ramp=3.0,
    ringing=0.0,
    noise=0.005,
    memory=0.0,
    drift=0.0,
    spikes=0.0,
    gaps=0,
    pitot=False,
    offset=0.0,
):
    """`memory` is the noise's correlation time in s; the other faults are shares of the signal."""
    holds = [(i * (hold + ramp), i * (hold + ramp) + hold, v) for i, v in enumerate(speeds)]
    time = np.arange(0, holds[-1][1], 1 / rate)
    speed = np.interp(time, [t for h in holds for t in h[:2]], np.repeat(speeds, 2))
    for (start, _, now), before in zip(holds[1:], speeds, strict=False):
        since = np.maximum(time - start, 0)
        speed += ringing * (now - before) * np.exp(-since / (hold / 25)) * np.sin(5 * since)
    signal = (speed * np.abs(speed) if pitot else speed) * (1 + drift * time / time[-1])
    top = np.abs(signal).max()
    lag = np.exp(-1 / (rate * memory)) if memory else 0.0
    wander = lfilter([np.sqrt(1 - lag**2)], [1, -lag], rng.normal(size=len(time)))
    signal = signal * (1 + noise * wander) + top * (
        offset + noise / 20 * rng.normal(size=len(time))
    )
    hit = rng.random(len(time)) < spikes
    signal[hit] += top * rng.uniform(-5, 5, hit.sum())
    kept = np.ones(len(time), dtype=bool)
    for index in rng.choice(len(holds), min(gaps, len(holds)), replace=False):
        start = holds[index][0] + hold * rng.uniform(0.3, 0.7)
        lost = (time > start) & (time < start + hold / 10)
        if rng.random() < 0.5:
            signal[lost] = np.nan
        else:
            kept &= ~lost
    return Record(time[kept], signal[kept], speed[kept], holds)


def random_record(seed):
    rng = np.random.default_rng(seed)
    ladder = list(np.linspace(rng.uniform(1.5, 3), 6, rng.integers(1, 7)))
    ladder = ladder[:: rng.choice([1, -1])]
    speeds = [
        ladder,
        [0, *ladder, 0],
        [0, *ladder, *ladder[-2::-1], 0],
        [0, *(v for speed in ladder[:3] * 2 for v in (speed, 0))],
    ][rng.integers(4)]
    faults = {
        "rate": rng.choice([5, 10, 50, 200]),
        "hold": rng.choice([12, 30, 90]),
        "ramp": rng.choice([0.2, 2, 5, 15]),
        "ringing": rng.choice([0, 0.1, 0.3]),
        "noise": rng.choice([0, 0.002, 0.01, 0.02]),
        "memory": rng.choice([0, 0.1, 0.5]),
        "drift": rng.choice([0, 0.01]),
        "spikes": rng.choice([0, 0.003]),
        "gaps": rng.choice([0, 2]),
        "pitot": rng.random() < 0.4,
        "offset": rng.choice([0, 0.01, -0.01]),
    }
    return make_record(speeds, rng, **faults), faults


def faults_in(plateaus, record, noise):
    """What is wrong with the plateaus that were found; nothing if they are the record's own."""
    order = list(dict.fromkeys(speed for *_, speed in record.holds if speed))
    levels = [order.index(speed) + 1 if speed else 0 for *_, speed in record.holds]
    if [plateau.level for plateau in plateaus] != levels:
        return [f"levels {[plateau.level for plateau in plateaus]}, not {levels}"]
    faults = []
    for plateau, (start, end, speed) in zip(plateaus, record.holds, strict=True):
        inside = record.true_speed[(record.time >= plateau.start) & (record.time <= plateau.end)]
        if speed and np.abs(inside / speed - 1).max() > max(0.003, 3 * noise):
            faults.append(f"{plateau} holds a ramp or ringing")
        if speed and plateau.end - plateau.start < 0.4 * (end - start):
            faults.append(f"{plateau} is short")
    return faults
