"""The hypervolume of two objectives, as polygons. All is minimised here."""

import numpy as np

from paretoscope.engine.indicators import non_dominated
from paretoscope.problems.problem import Array


def staircase(front: Array) -> Array:
    """The boundary of what mutually non-dominated points dominate, from the first of them to the last."""
    steps = np.repeat(front[np.argsort(front[:, 0], kind="stable")], 2, axis=0)
    return np.column_stack([steps[1:, 0], steps[:-1, 1]])


def dominated_region(F: Array, reference: Array) -> Array:
    """With two corners for every row, dominated or not, so that one frame's region can glide into the next."""
    points = np.fmin(F, reference)
    points = points[np.argsort(points[:, 0])]
    points[:, 1] = np.minimum.accumulate(points[:, 1])
    stairs = staircase(points)
    return np.vstack([[stairs[0, 0], reference[1]], stairs, [reference[0], stairs[-1, 1]], reference])


def exclusive_region(F: Array, row: int, reference: Array) -> Array:
    """What only this row dominates, closed by a row of NaN."""
    point, others = F[row], np.delete(F, row, axis=0)
    if not (point < reference).all():
        return np.empty((0, 2))
    walls = [[point[0], reference[1]], [reference[0], point[1]]]
    covering = np.vstack([np.maximum(others[(others < reference).all(axis=1)], point), walls])
    return np.vstack([point, staircase(covering[non_dominated(covering)]), [np.nan, np.nan]])
