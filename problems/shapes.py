"""Evenly spread points, for true fronts and for weight vectors."""

import math
from itertools import combinations

import moocore
import numpy as np

from paretoscope.problems.problem import Array


def lattice(n_obj: int, divisions: int) -> Array:
    """All points of the unit simplex whose entries are multiples of 1/divisions (Das and Dennis)."""
    bars = np.array(list(combinations(range(divisions + n_obj - 1), n_obj - 1)))
    return (np.diff(bars, axis=1, prepend=-1, append=divisions + n_obj - 1) - 1) / divisions


def simplex(n_obj: int, count: int) -> Array:
    """The finest lattice that has at most `count` points, or the corners if even they are more."""
    divisions = 1
    while math.comb(divisions + n_obj, n_obj - 1) <= count:
        divisions += 1
    return lattice(n_obj, divisions)


def non_dominated(F: Array) -> Array:
    """The rows themselves, once each, where the indicator of this name gives a mask."""
    return F[moocore.is_nondominated(F)]
