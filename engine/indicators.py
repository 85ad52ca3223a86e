"""Measures of a set of points, one to a row. Objectives are minimised; non-finite rows count for nothing."""

import math
import warnings

import moocore
import numpy as np
from numpy.typing import ArrayLike

from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array, InputError

__all__ = [
    "contributions",
    "dominance_ranks",
    "hypervolume",
    "hypervolume_gradient",
    "igd_plus",
    "knee",
    "non_dominated",
    "smoothness",
]

MAX_EXACT_OBJECTIVES = 5  # the cost of an exact hypervolume grows exponentially with the objectives
ESTIMATE_SAMPLES = 16_384
LEAST_BULGE, NEAR_AN_END = 0.01, 0.95  # of a front that is scaled from 0 to 1
MAX_EXACT_WORK = 1e8  # for `contributions`, in units of `_work`: a few seconds


def _points(F: ArrayLike, width: int | None = None) -> Array:
    """A copy with one point to a row. A flat list is one point, or none if it is empty."""
    points = np.array(F, dtype=float, order="C", ndmin=2)
    if points.size == 0:
        return np.empty((0, width or points.shape[1]))
    if points.ndim != 2 or width not in (None, points.shape[1]):
        raise InputError(f"The points must have shape (k, {width or 'm'}), not {np.shape(F)}.")
    return points


def _boxed(F: ArrayLike, reference: ArrayLike) -> tuple[Array, Array]:
    corner = np.array(reference, dtype=float)
    if corner.ndim != 1 or not all(map(math.isfinite, corner.tolist())):
        raise InputError("The reference point must be one finite number for each objective.")
    return _points(F, len(corner)), corner


def _finite(F: Array) -> Array:
    return np.asarray(np.isfinite(F).all(axis=1))


def _inside(F: Array, reference: Array) -> Array:
    return _finite(F) & (reference > F).all(axis=1)


def hypervolume(F: ArrayLike, reference: ArrayLike, samples: int = ESTIMATE_SAMPLES) -> float:
    """The volume that F dominates up to the reference; beyond five objectives, estimated from `samples` rays.

    Three steps of a staircase, of widths 1, 1 and 2 and heights 1, 2 and 3:

    >>> hypervolume([[1, 3], [2, 2], [3, 1]], reference=[5, 4])
    9.0
    """
    points, corner = _boxed(F, reference)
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
    """The hypervolume lost without each point: 0 for one that is dominated, repeated or outside the box.

    It is exact, unless that would take more than a few seconds, as for 100 points in eight objectives. Then it is
    an estimate, and warns of it. Only the last point here covers the rectangle from (3, 1) to (5, 2):

    >>> contributions([[1, 3], [2, 2], [3, 1]], reference=[5, 4])
    array([1., 1., 2.])
    """
    points, corner = _boxed(F, reference)
    shares, inside = np.zeros(len(points)), _inside(points, corner)
    if inside.any():
        shares[inside] = _shares(points[inside], corner)
    return shares


def _shares(F: Array, reference: Array) -> Array:
    n_obj, front = len(reference), non_dominated(F)
    if n_obj == 2:
        return np.asarray(moocore.hv_contributions(F, ref=reference, ignore_dominated=False))
    shares, rows = np.zeros(len(F)), np.flatnonzero(front)
    if n_obj == 3:
        # The fast sweep ignores the points behind the front. They matter where one point alone covers them.
        shares[rows] = moocore.hv_contributions(F[rows], ref=reference)
        covering = (rows[(F[rows] <= point).all(axis=1)] for point in F[~front])
        rows = np.unique(np.array([found[0] for found in covering if len(found) == 1], dtype=int))
    covered = [_overlaps(F, int(row)) for row in rows]
    exact = n_obj <= MAX_EXACT_OBJECTIVES or sum(_work(len(part), n_obj) for part in covered) <= MAX_EXACT_WORK
    if not exact:
        warnings.warn(
            f"These contributions are estimates: exact ones of {len(rows)} points in {n_obj} objectives take too long.",
            stacklevel=3,
        )
    for row, part in zip(rows, covered, strict=True):
        if not (part == F[row]).all(axis=1).any():
            volume = moocore.hypervolume(part, ref=reference) if exact and len(part) else hypervolume(part, reference)
            shares[row] = max(0.0, np.prod(reference - F[row]) - volume)
    return shares


def _overlaps(F: Array, row: int) -> Array:
    """The corners of what the other rows cover within the box of this one."""
    corners = np.maximum(np.delete(F, row, axis=0), F[row])
    return corners[moocore.is_nondominated(corners)] if len(corners) else corners


def _work(count: int, n_obj: int) -> int:
    """moocore slices a hypervolume down to four objectives. Each slice took 20 to 150 ns, from 6 to 15 objectives."""
    return math.comb(count + n_obj - 4, n_obj - 4)


def contribution(F: Array, skip: int, point: Array, reference: Array) -> float:
    """The hypervolume that `point` adds to all rows of F but row `skip`; beyond five objectives, an estimate."""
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
    Moving the second point to the right loses a strip of height 2, and moving it up one of width 3:

    >>> hypervolume_gradient([[1, 3], [2, 1]], reference=[5, 4])
    array([[-1., -1.],
           [-2., -3.]])
    """
    return own_gradient(*_boxed(F, reference))


def own_gradient(points: Array, corner: Array) -> Array:
    """`hypervolume_gradient` of an algorithm's own arrays, which need no checks."""
    if len(corner) == 2:
        return _gradient_2d(points, points[:, 0].argsort(), corner)
    if len(corner) != 3:
        raise InputError("The hypervolume gradient is available for two or three objectives.")
    order = np.lexsort((-np.arange(len(points)), *points.T[::-1]))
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
    """`order` sorts F by the first objective, with ties in any order."""
    front, size = np.empty(len(F), np.int64), 0
    for row in order:
        a, b = F[row, 0], F[row, 1]
        if not (np.isfinite(a + b) and a < reference[0] and b < reference[1]):
            continue
        last = front[size - 1] if size else row
        if size and a == F[last, 0]:
            if b < F[last, 1] or (b == F[last, 1] and row > last):
                front[size - 1] = row
        elif size == 0 or b < F[last, 1]:
            front[size] = row
            size += 1
    gradient = np.zeros(F.shape)
    for k in range(size):
        gradient[front[k], 0] = F[front[k], 1] - (F[front[k - 1], 1] if k > 0 else reference[1])
        gradient[front[k], 1] = F[front[k], 0] - (F[front[k + 1], 0] if k + 1 < size else reference[0])
    return gradient


@kernel
def _face_areas(face: Array, below: Array, corner: Array) -> Array:
    """The part of each point's face that the `below` points before it leave in the open."""
    areas = np.empty(len(face))
    for row in range(len(face)):
        areas[row] = exclusive_area(face[: below[row]], row, face[row, 0], face[row, 1], corner[0], corner[1])
    return areas


def non_dominated(F: ArrayLike) -> Array:
    """A mask of the rows that no other row dominates. Equal rows do not dominate each other.

    >>> non_dominated([[1, 3], [2, 2], [2, 3]])
    array([ True,  True, False])
    """
    points = _points(F)
    mask = _finite(points)
    if mask.any():
        mask[mask] = moocore.is_nondominated(points[mask], keep_weakly=True)
    return mask


def dominance_ranks(F: ArrayLike) -> Array:
    """0 for the non-dominated rows, 1 for those that only they dominate, and so on. Non-finite rows are last.

    >>> dominance_ranks([[1, 3], [2, 2], [2, 3], [4, 4]])
    array([0, 0, 1, 2])
    """
    points = _points(F)
    finite = _finite(points)
    ranks = np.zeros(len(points), dtype=int)
    if finite.any():
        ranks[finite] = moocore.pareto_rank(points[finite])
        ranks[~finite] = ranks.max() + 1
    return ranks


def igd_plus(F: ArrayLike, front: ArrayLike) -> float:
    """The mean distance from each point of `front` to the region that F dominates (Ishibuchi et al., 2015).

    (3, 4) is 5 from (0, 0). From (5, 2) it is 2, since only the objective in which it is worse counts:

    >>> igd_plus([[3, 4]], front=[[0, 0], [5, 2]])
    3.5
    """
    target = _points(front)
    points = _points(F, target.shape[1])
    points = points[_finite(points)]
    return float(moocore.igd_plus(points, ref=target)) if len(points) else np.inf


def knee(F: ArrayLike) -> int:
    """The row where the front bulges furthest toward its ideal point, whatever the objectives' scales.

    The non-dominated rows are scaled from 0, the best of each objective, to 1, the worst; the knee has the least sum.
    With two objectives that is the point furthest from the line through the front's ends. A front that is straight,
    or bulges the other way, has no knee, and gives its most even compromise: the row whose worst share is least.

    >>> knee([[0, 900], [1, 300], [5, 200], [10, 100]])  # sums: 0 + 1, 0.1 + 0.25, 0.5 + 0.125, 1 + 0
    1
    """
    return find_knee(F)[0]


def find_knee(F: ArrayLike) -> tuple[int, bool]:
    """The row that `knee` gives, and whether the front does bend there."""
    points = _points(F)
    rows = np.flatnonzero(non_dominated(points))
    if len(rows) == 0:
        raise InputError("A knee needs at least one point with finite values.")
    front = points[rows] / 2  # so that no difference overflows
    spans = np.ptp(front, axis=0)
    shares = (front - front.min(axis=0)) / np.where(spans > 0, spans, 1)
    # Rounded, so that the last digits, which do depend on the scales, break no tie.
    sums, worst = shares.sum(axis=1).round(9), shares.max(axis=1).round(9)
    best = np.lexsort((worst, sums))[0]
    bends = worst[best] < NEAR_AN_END and sums[best] + LEAST_BULGE < sums[worst >= worst.max()].min()
    return int(rows[best if bends else np.lexsort((sums, worst))[0]]), bool(bends)


def smoothness(X: ArrayLike) -> float:
    """How straight the path through the rows of X is: 1 along a line, 0 when it doubles back at every point.

    It is the mean, over the inner points, of the direct distance between the neighbours over that through the point:

    >>> smoothness([[0, 0], [3, 4], [6, 0]])  # 6 / (5 + 5)
    0.6
    """
    path = _points(X)
    if len(path) <= 2:
        return 1.0
    legs = np.linalg.norm(np.diff(path, axis=0), axis=1)
    detour, direct = legs[:-1] + legs[1:], np.linalg.norm(path[2:] - path[:-2], axis=1)
    return float(np.divide(direct, detour, out=np.zeros_like(direct), where=detour > 0).clip(0, 1).mean())
