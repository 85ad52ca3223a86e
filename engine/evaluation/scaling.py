"""Multiplying by a factor for each objective. Compiled, since numpy broadcasts slowly over so short an axis."""

import numpy as np

from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array


@kernel
def _multiply(F: Array, factors: Array, inverse: bool) -> None:
    if F.shape[1] != len(factors):
        raise ValueError("F needs one column for each objective.")
    for k in range(len(factors)):
        factor = 1 / factors[k] if inverse else factors[k]  # exact, for a power of two
        for row in range(len(F)):
            F[row, k] *= factor


@kernel
def _multiply_slopes(J: Array, factors: Array) -> None:
    for row in range(len(J)):
        for k in range(J.shape[1]):
            for j in range(J.shape[2]):
                J[row, k, j] *= factors[k]


def scaled(F: Array, factors: Array) -> Array:
    """F (k, n_obj) · factors."""
    _multiply(F := F.copy(), factors, False)
    return F


def unscaled(F: Array, factors: Array) -> Array:
    """F (k, n_obj) / factors."""
    _multiply(F := F.astype(float, order="C"), factors, True)
    return F


def scaled_slopes(J: Array, factors: Array) -> Array:
    """The objectives' rows of J (k, n_obj + n_constraints, n_var), each times its factor."""
    _multiply_slopes(J := np.array(J[:, : len(factors)], dtype=float, order="C"), factors)
    return J
