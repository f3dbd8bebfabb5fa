"""The centre of a few paired ratios, and how well they fix it."""

import math
from statistics import fmean, stdev

# Student's t for 95%, by degrees of freedom from 1. The last serves for all above it.
STUDENT = [12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23, 2.20, 2.18, 2.16, 2.14]
TRIMMED_SHARE = 0.2


def centre_and_margin(values: list[float]) -> tuple[float, float]:
    """The trimmed geometric mean of positive values, and the logarithm of the factor by which its
    95% interval extends each way (Tukey and McLaughlin). One value alone has no interval.

    A neighbour on the machine makes a few runs far slower, which is why the extremes are trimmed.
    """
    logs = sorted(map(math.log, values))
    cut = int(TRIMMED_SHARE * len(logs))
    middle = logs[cut : len(logs) - cut]
    if len(middle) < 2:
        return math.exp(middle[0]), 0
    winsorised = [middle[0]] * cut + middle + [middle[-1]] * cut
    error = stdev(winsorised) * math.sqrt(len(logs)) / len(middle)
    return math.exp(fmean(middle)), STUDENT[min(len(middle) - 1, len(STUDENT)) - 1] * error
