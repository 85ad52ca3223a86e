"""Measures of a set of points, one to a row. Objectives are minimised; non-finite rows count for nothing."""

import moocore
import numpy as np
from numpy.typing import ArrayLike

from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array

MAX_EXACT_OBJECTIVES = 5  # the cost of an exact hypervolume grows exponentially with the objectives
ESTIMATE_SAMPLES = 16_384


def _points(F: ArrayLike) -> Array:
    return np.array(F, dtype=float, order="C", ndmin=2)


def _finite(F: Array) -> Array:
    return np.asarray(np.isfinite(F).all(axis=1))


def _inside(F: Array, reference: Array) -> Array:
    return _finite(F) & (reference > F).all(axis=1)


def hypervolume(F: ArrayLike, reference: ArrayLike, samples: int = ESTIMATE_SAMPLES) -> float:
    """The volume that F dominates up to the reference; beyond five objectives, estimated from `samples` rays."""
    corner = np.asarray(reference, dtype=float)
    points = _points(F).reshape(-1, len(corner))
    points = points[_inside(points, corner)]
    if len(points) == 0:
        return 0.0
    if len(corner) <= MAX_EXACT_OBJECTIVES:
        return float(moocore.hypervolume(points, ref=corner))
    # The rays are spread evenly by angle, which needs objectives of like size.
    sides = corner - points.min(axis=0)
    unit = moocore.hv_approx((points - corner) / sides, ref=np.zeros(len(corner)), nsamples=samples)
    return float(unit * sides.prod())


def contributions(F: ArrayLike, reference: ArrayLike) -> Array:
    """The hypervolume lost without each point: 0 for one that is dominated, repeated or outside the box."""
    points, corner = _points(F), np.asarray(reference, dtype=float)
    return np.array([contribution(points, row, point, corner) for row, point in enumerate(points)])


def contribution(F: Array, skip: int, point: Array, reference: Array) -> float:
    """The hypervolume that `point` adds to all rows of F but row `skip`."""
    if len(point) == 2:
        return exclusive_area(F, skip, point[0], point[1], reference[0], reference[1])
    others = np.delete(F, skip, axis=0)
    others = others[_finite(others)]
    if not _inside(point[None], reference)[0] or (others <= point).all(axis=1).any():
        return 0.0
    return max(0.0, hypervolume(point, reference) - hypervolume(np.maximum(others, point), reference))


@kernel
def exclusive_area(F: Array, skip: int, a: float, b: float, right: float, top: float) -> float:
    """The area between (a, b) and (right, top) that no row of F but `skip` dominates."""
    if not (np.isfinite(a + b) and a < right and b < top):
        return 0.0
    for row in range(len(F)):
        if row != skip and np.isfinite(F[row, 0] + F[row, 1]):
            if F[row, 0] <= a:
                top = min(top, F[row, 1])
            if F[row, 1] <= b:
                right = min(right, F[row, 0])
    if top <= b or right <= a:
        return 0.0
    # Walk down the staircase of the few points inside that rectangle, adding the strip left of each.
    area, left = 0.0, a
    while left < right:
        edge, height = right, top
        for row in range(len(F)):
            if row != skip and left < F[row, 0] <= edge and b < F[row, 1] < top:
                height = F[row, 1] if F[row, 0] < edge else min(height, F[row, 1])
                edge = F[row, 0]
        area += (edge - left) * (top - b)
        left, top = edge, height
    return area


def hypervolume_gradient(F: ArrayLike, reference: ArrayLike) -> Array:
    """∂HV/∂F for two or three objectives. At a tie it is the derivative toward improvement.

    Rows that are dominated or outside the box get zeros, and so does all but the last of equal rows.
    """
    points, corner = _points(F), np.asarray(reference, dtype=float)
    if len(corner) > 3:
        raise ValueError("The hypervolume gradient is available for two or three objectives.")
    order = np.lexsort((-np.arange(len(points)), *points.T[::-1]))
    if len(corner) == 2:
        return _gradient_2d(points, order, corner)
    gradient = np.zeros_like(points)
    order = order[_inside(points[order], corner)]
    front = order[non_dominated(points[order]) & np.diff(points[order], axis=0, prepend=np.nan).any(axis=1)]
    for axis in range(3):
        rows = front[np.argsort(points[front, axis])]
        below = np.searchsorted(points[rows, axis], points[rows, axis])
        face = np.ascontiguousarray(np.delete(points[rows], axis, axis=1))
        gradient[rows, axis] = -_face_areas(face, below, np.delete(corner, axis))
    return gradient


@kernel
def _gradient_2d(F: Array, order: Array, reference: Array) -> Array:
    gradient = np.zeros(F.shape)
    previous, ceiling = -1, reference[1]
    for row in order:
        if np.isfinite(F[row, 0] + F[row, 1]) and F[row, 0] < reference[0] and F[row, 1] < ceiling:
            gradient[row, 0] = F[row, 1] - ceiling
            gradient[row, 1] = F[row, 0] - reference[0]
            if previous >= 0:
                gradient[previous, 1] = F[previous, 0] - F[row, 0]
            previous, ceiling = row, F[row, 1]
    return gradient


@kernel
def _face_areas(face: Array, below: Array, corner: Array) -> Array:
    """The part of each point's face that the `below` points before it leave in the open."""
    areas = np.empty(len(face))
    for row in range(len(face)):
        areas[row] = exclusive_area(face[: below[row]], row, face[row, 0], face[row, 1], corner[0], corner[1])
    return areas


def non_dominated(F: ArrayLike) -> Array:
    """A mask of the rows that no other row dominates. Equal rows do not dominate each other."""
    points = _points(F)
    mask = _finite(points)
    if mask.any():
        mask[mask] = moocore.is_nondominated(points[mask], keep_weakly=True)
    return mask


def dominance_ranks(F: ArrayLike) -> Array:
    """0 for the non-dominated rows, 1 for those that only they dominate, and so on. Non-finite rows are last."""
    points = _points(F)
    finite = _finite(points)
    ranks = np.zeros(len(points), dtype=int)
    if finite.any():
        ranks[finite] = moocore.pareto_rank(points[finite])
        ranks[~finite] = ranks.max() + 1
    return ranks


def igd_plus(F: ArrayLike, front: ArrayLike) -> float:
    """The mean distance from each point of `front` to the region that F dominates (Ishibuchi et al., 2015)."""
    target = _points(front)
    points = _points(F).reshape(-1, target.shape[1])
    points = points[_finite(points)]
    return float(moocore.igd_plus(points, ref=target)) if len(points) else np.inf


def smoothness(X: ArrayLike) -> float:
    """How straight the path through the rows of X is: 1 along a line, 0 when it doubles back at every point."""
    path = _points(X)
    if len(path) <= 2:
        return 1.0
    legs = np.linalg.norm(np.diff(path, axis=0), axis=1)
    detour, direct = legs[:-1] + legs[1:], np.linalg.norm(path[2:] - path[:-2], axis=1)
    return float(np.divide(direct, detour, out=np.zeros_like(direct), where=detour > 0).clip(0, 1).mean())
