"""Means over traces, with confidence intervals over seeds."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from statistics import NormalDist, fmean
from typing import NamedTuple

CONFIDENCE = 0.95
NORMAL_FREEDOM = 10_000
"""From here on, Student's t is the normal distribution to four digits."""


class Estimate(NamedTuple):
    value: float
    margin: float | None
    """Half the confidence interval, or None where the seeds do not give one."""


def geometric_mean(values: Sequence[float]) -> float:
    return statistics.geometric_mean(values) if all(values) else 0.0


def estimate(
    traces: Sequence[Mapping[int, float]], average: Callable[[Sequence[float]], float] = fmean
) -> Estimate:
    """Each trace has its values by seed. One seed's average over the traces is one sample."""
    seeds = traces[0].keys()
    if len(seeds) < 2 or any(trace.keys() != seeds for trace in traces):
        return Estimate(average([fmean(trace.values()) for trace in traces]), None)
    samples = [average([trace[seed] for trace in traces]) for seed in sorted(seeds)]
    if min(samples) == max(samples):
        return Estimate(samples[0], 0.0)
    middle, count = fmean(samples), len(samples)
    # statistics.variance works in fractions, which is too slow for the cells of a large table.
    variance = math.fsum((sample - middle) ** 2 for sample in samples) / (count - 1)
    return Estimate(middle, student(count - 1) * math.sqrt(variance / count))


@cache
def student(freedom: int) -> float:
    """The two-sided quantile of Student's t, by bisection on the angle atan(t / sqrt(freedom))."""
    if freedom >= NORMAL_FREEDOM:
        return NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _coverage(angle, freedom) < CONFIDENCE else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _coverage(angle: float, freedom: int) -> float:
    """The distribution function is a finite series in the cosine when the freedom is whole."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine**odd
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return (angle + total) * 2 / math.pi if odd else total
