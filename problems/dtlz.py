"""The DTLZ problems (Deb, Thiele, Laumanns and Zitzler, 2002), for any number of objectives."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array, InputError, Problem, numbered_objectives, numbered_variables
from paretoscope.problems.shapes import non_dominated, simplex

_SPHERE = r"f_k = (1 + g) \sin\theta_{m-k+1} \textstyle\prod_{i \le m-k} \cos\theta_i"
_LAST_ANGLE = r"\sin\theta_m \equiv 1"
_ANGLES = r"\theta_i = \tfrac\pi2 x_i, \quad " + _LAST_ANGLE
_CURVE_ANGLES = r"\theta_1 = \tfrac\pi2 x_1, \quad \theta_i = \tfrac{\pi\,(1 + 2 g x_i)}{4\,(1 + g)}"
_BOWL = r"g = \textstyle\sum_{i \ge m} (x_i - \tfrac12)^2"
_RIPPLES = r"g = 100 \textstyle\sum_{i \ge m} [1 + (x_i - \tfrac12)^2 - \cos 20\pi x_i]"
_PLANE = r"f_k = \tfrac{1 + g}{2} (1 - x_{m-k+1}) \textstyle\prod_{i \le m-k} x_i"
_PATCHES = r"f_m = m\,(1 + g) - \textstyle\sum_{k<m} f_k\,(1 + \sin 3\pi f_k)"

# The usual number of distance variables, a description, and the formulas.
_ABOUT = {
    1: (
        5,
        "A flat front, hidden behind many local ones.",
        (_PLANE, r"\text{(no middle factor in } f_1)", _RIPPLES),
    ),
    2: (
        10,
        "The front is part of a sphere: the usual first test with many objectives.",
        (_SPHERE, _ANGLES, _BOWL),
    ),
    3: (10, "A spherical front, hidden behind many local ones.", (_SPHERE, _ANGLES, _RIPPLES)),
    4: (
        10,
        "Nearly all of the box maps to the edges of the front.",
        (_SPHERE, r"\theta_i = \tfrac\pi2 x_i^{100}, \quad " + _LAST_ANGLE, _BOWL),
    ),
    5: (10, "With three objectives the front is only a curve.", (_SPHERE, _CURVE_ANGLES, _LAST_ANGLE, _BOWL)),
    6: (
        10,
        "The curve of DTLZ5, much harder to approach.",
        (_SPHERE, _CURVE_ANGLES, _LAST_ANGLE, r"g = \textstyle\sum_{i \ge m} x_i^{0.1}"),
    ),
    7: (
        20,
        "The front is a set of separate patches.",
        (r"f_k = x_k \quad (k < m)", _PATCHES, r"g = 1 + 9\,\mathrm{mean}_{i \ge m}\, x_i"),
    ),
}


@kernel
def _distance(number: int, rest: Array) -> float:
    total = 0.0
    for x in rest:
        if number == 1 or number == 3:
            total += 100 * (1 + (x - 0.5) ** 2 - math.cos(20 * math.pi * (x - 0.5)))
        elif number == 6:
            total += x**0.1
        elif number == 7:
            total += (1 + 9 * x) / len(rest)
        else:
            total += (x - 0.5) ** 2
    return total


@kernel
def _evaluate(number: int, m: int, X: Array) -> Array:
    F = np.empty((len(X), m))
    for row in range(len(X)):
        g = _distance(number, X[row, m - 1 :])
        if number == 7:
            F[row, m - 1] = m * (1 + g)
            for i in range(m - 1):
                F[row, i] = X[row, i]
                F[row, m - 1] -= X[row, i] * (1 + math.sin(3 * math.pi * X[row, i]))
            continue
        remaining = (1 + g) / 2 if number == 1 else 1 + g
        for i in range(m - 1):
            x = X[row, i]
            if number == 4:
                x = x**100
            elif number >= 5 and i > 0:
                x = (1 + 2 * g * x) / (2 * (1 + g))
            F[row, m - 1 - i] = remaining * (1 - x if number == 1 else math.sin(x * math.pi / 2))
            remaining *= x if number == 1 else math.cos(x * math.pi / 2)
        F[row, 0] = remaining
    return F


def _front(number: int, m: int, count: int) -> Array:
    if number == 1:
        return simplex(m, count) / 2
    if number <= 4:
        directions = simplex(m, count)
        return directions / np.linalg.norm(directions, axis=1, keepdims=True)
    if number <= 6:
        X = np.full((count, m), 0.5)
        X[:, 0] = np.linspace(0, 1, count)
        return _evaluate(5, m, X)
    # DTLZ7 is separable: each position variable is efficient on the same two intervals.
    side = max(2, round(count ** (1 / (m - 1))))
    x = np.linspace(0, 1, 4000)
    efficient = non_dominated(np.column_stack([x, -x * (1 + np.sin(3 * np.pi * x))]))[:, 0]
    axis = efficient[np.linspace(0, len(efficient) - 1, side).astype(int)]
    positions = np.stack(np.meshgrid(*[axis] * (m - 1)), axis=-1).reshape(-1, m - 1)
    if len(positions) > 1.1 * count:
        # With many objectives even the coarsest grid is too large. Its first and last points span the front.
        between = np.random.default_rng(0).choice(np.arange(1, len(positions) - 1), max(count - 2, 0), replace=False)
        positions = positions[[0, *np.sort(between), -1]]
    return _evaluate(7, m, np.pad(positions, ((0, 0), (0, 1))))


def dtlz(number: int, n_obj: int = 3, n_var: int | None = None) -> Problem:
    distance_variables, description, formulas = _ABOUT[number]
    n_var = n_obj - 1 + distance_variables if n_var is None else n_var
    if n_var < n_obj:
        raise InputError(f"dtlz{number} with {n_obj} objectives needs at least {n_obj} variables, not {n_var}.")
    corners = _front(number, n_obj, 2)
    reference = [0.7 if number == 1 else 1.1] * n_obj
    if number == 7:
        reference[-1] = 2.2 * n_obj
    distance: Callable[[Array], Array] | None = None
    if number <= 4:
        distance = (lambda F: F.sum(axis=1) - 0.5) if number == 1 else lambda F: np.linalg.norm(F, axis=1) - 1
    # Beyond three objectives the fronts of DTLZ5 and 6 hold more than their curve, and are not known.
    known = number not in (5, 6) or n_obj <= 3
    return Problem(
        f"dtlz{number}",
        numbered_variables(0, 1, n_var),
        numbered_objectives(n_obj),
        partial(_evaluate, number, n_obj),
        title=f"DTLZ{number}",
        description=description,
        formulas=formulas,
        credit="Deb, Thiele, Laumanns and Zitzler (2002)",
        reference=tuple(reference),
        scale=(1.0,) * n_obj,
        ideal=tuple(corners.min(axis=0).tolist()) if known else None,
        nadir=tuple(corners.max(axis=0).tolist()) if known else None,
        front=partial(_front, number, n_obj) if known else None,
        front_distance=distance,
    )


PROBLEMS: dict[str, Callable[..., Problem]] = {f"dtlz{number}": partial(dtlz, number) for number in _ABOUT}
