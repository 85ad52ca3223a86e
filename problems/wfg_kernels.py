"""The transformations and shapes of the WFG toolkit (Huband, Hingston, Barone and While, 2006).

Y has a row for each variable and a column for each point, so that the inner loops run in vector registers.
"""

import math

import numpy as np

from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array

OPTIMUM = 0.35  # where every shift has its minimum
BLOCK = 256  # points transformed at a time, so that they stay in the cache
_SINE_SERIES = tuple((-1) ** i * math.pi ** (2 * i + 1) / math.factorial(2 * i + 1) for i in range(10, -1, -1))


@kernel
def _cos_pi(x: float) -> float:
    """cos(πx) to within 1e-15. Unlike the C library's cosine, a polynomial can be vectorised."""
    angle = 0.5 - abs(x - 2 * np.rint(x / 2))
    total = 0.0
    for coefficient in _SINE_SERIES:
        total = total * (angle * angle) + coefficient
    return total * angle


@kernel
def _unit(y: float) -> float:
    return min(max(y, 0.0), 1.0)


@kernel
def _linear(y: float) -> float:
    return abs(y - OPTIMUM) / (OPTIMUM if y <= OPTIMUM else 1 - OPTIMUM)


@kernel
def _multimodal(y: float, hill: float) -> float:
    away = _linear(y) / 2
    return _unit((1 + _cos_pi(122 * (0.5 - away)) + 4 * hill * away * away) / (hill + 2))


@kernel
def _deceptive(y: float) -> float:
    """A well of half-width 0.001 at the optimum, from whose rim the ground falls to 0.05 at both ends."""
    beyond = abs(y - OPTIMUM) - 0.001
    slope = -0.95 / (OPTIMUM - 0.001) if y < OPTIMUM else -0.95 / (1 - OPTIMUM - 0.001)
    return _unit(1 + beyond * (slope if beyond > 0 else 1000.0))


@kernel
def _normalise(number: int, k: int, X: Array) -> Array:
    """Variables in [0, 1]; for WFG1 also the shift and the flat region that precede its bias."""
    Y = np.empty((X.shape[1], len(X)))
    for i in range(len(Y)):
        for point in range(len(X)):
            Y[i, point] = X[point, i]
        for point in range(len(X)):
            Y[i, point] = _unit(Y[i, point] / (2 * i + 2))
        if number == 1 and i >= k:
            for point in range(len(X)):
                y = _linear(Y[i, point])
                Y[i, point] = _unit(0.8 * min(y / 0.75, 1.0) + max(y - 0.85, 0.0) * (0.2 / 0.15))
    return Y


@kernel
def _exponents(Y: Array, forward: bool) -> Array:
    """The bias of each variable, set by the mean of those before it (`forward`) or after it."""
    n, count = Y.shape
    powers, total = np.empty((n, count)), np.zeros(count)
    for seen in range(n):
        i = seen if forward else n - 1 - seen
        for point in range(count):
            mean = total[point] / seen if seen else 0.5
            powers[i, point] = 1 + (2 * mean - 1) * (0.98 if mean <= 0.5 else 49.0)
            total[point] += Y[i, point]
    return powers


@kernel
def _shift(number: int, k: int, Y: Array) -> None:
    for i in range(len(Y)):
        if number == 5 or (number == 9 and i < k):
            for point in range(Y.shape[1]):
                Y[i, point] = _deceptive(Y[i, point])
        elif number == 4 or number == 9:
            hill = 10.0 if number == 4 else 95.0
            for point in range(Y.shape[1]):
                Y[i, point] = _multimodal(Y[i, point], hill)
        elif number != 1 and i >= k:
            for point in range(Y.shape[1]):
                Y[i, point] = _linear(Y[i, point])


@kernel
def _reduce(number: int, m: int, k: int, Y: Array) -> Array:
    """One value for each of the m - 1 groups of position variables, and one for the distance variables."""
    T = np.zeros((m, Y.shape[1]))
    for group in range(m):
        first = group * (k // (m - 1))
        end = len(Y) if group == m - 1 else first + k // (m - 1)
        # Variables are non-separable within runs of this length.
        run = end - first if number == 6 or number == 9 else 2 if 2 <= number <= 3 and group == m - 1 else 1
        half, weights, total = (run + 1) // 2, 0.0, T[group]
        for i in range(first, end):
            weight, y = i + 1.0 if number == 1 else 1.0, Y[i]
            weights += weight * half * (1 + 2 * run - 2 * half) / run
            for point in range(len(y)):
                total[point] += weight * y[point]
            for j in range(i - (i - first) % run, i):
                other = Y[j]
                for point in range(len(y)):
                    total[point] += 2 * abs(y[point] - other[point])
        for point in range(len(total)):
            total[point] = _unit(total[point] / weights)
    return T


@kernel
def shape(number: int, T: Array) -> Array:
    """The objectives (count, m) for m - 1 rows of positions and one of distances from the front."""
    m, count = T.shape
    F = np.empty((count, m))
    for point in range(count):
        distance, remaining = T[m - 1, point], 1.0
        for i in range(m - 1):
            x = T[i, point]
            if number == 3:
                x = distance * (x - 0.5) + 0.5 if i else x
                kept, height = x, 1 - x
            else:
                kept, height = _unit(_cos_pi((1 - x) / 2)), _unit(_cos_pi(x / 2))
                if number <= 2:
                    kept, height = 1 - height, 1 - kept
                if number == 1 and i == 0:
                    height = _unit(1 - x - _cos_pi(10 * x + 0.5) / (10 * math.pi))
                elif number == 2 and i == 0:
                    height = _unit(1 - x * _cos_pi(5 * x) ** 2)
            F[point, m - 1 - i] = distance + 2 * (m - i) * remaining * height
            remaining *= kept
        F[point, 0] = distance + 2 * remaining
    return F


def evaluate(number: int, m: int, k: int, X: Array) -> Array:
    """The m objectives of WFG`number` with k position variables."""
    if len(X) > 2 * BLOCK:
        return np.concatenate([evaluate(number, m, k, X[i : i + BLOCK]) for i in range(0, len(X), BLOCK)])
    Y = _normalise(number, k, X)
    # numpy's powers are vectorised; numba's are not.
    if number == 1:
        Y **= 0.02
    elif number >= 7:
        biased = slice(k) if number == 7 else slice(k, None) if number == 8 else slice(-1)
        Y[biased] **= _exponents(Y, number == 8)[biased]
    _shift(number, k, Y)
    return shape(number, _reduce(number, m, k, Y))
