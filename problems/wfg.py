"""The WFG problems (Huband, Hingston, Barone and While, 2006), for any number of objectives."""

from collections.abc import Callable
from functools import partial

import numpy as np

from paretoscope.problems.problem import Array, InputError, Problem, numbered_objectives, numbered_variables
from paretoscope.problems.shapes import non_dominated, simplex
from paretoscope.problems.wfg_kernels import evaluate, shape

DISTANCE_VARIABLES = 20

_FRAME = r"f_j = t_m + 2j\,h_j(t_1, \ldots, t_{m-1}), \quad y_i = x_i / 2i"
_CONCAVE = r"h \text{ concave: } \textstyle\sum_j h_j^2 = 1"
_LINEAR = r"s_\text{linear}"
_PAIRS = rf"r_\text{{sum}} \circ r_\text{{nonsep}} \circ {_LINEAR}"

# A description, the toolkit's transformations from y to t, and the shape.
_ABOUT = {
    1: (
        "A flat region and a steep bias keep almost every design far from the wavy front.",
        rf"r_\text{{sum}} \circ b_\text{{poly}} \circ b_\text{{flat}} \circ {_LINEAR}",
        r"h \text{ convex, } h_m = 1 - t_1 + \tfrac{\sin 10\pi t_1}{10\pi}",
    ),
    2: (
        "The front falls into separate pieces, and the variables interact in pairs.",
        _PAIRS,
        r"h \text{ convex, } h_m = 1 - t_1 \cos^2 5\pi t_1",
    ),
    3: (
        "A straight front, with variables that interact in pairs.",
        _PAIRS,
        r"h \text{ linear: } \textstyle\sum_j h_j = 1",
    ),
    4: ("Every variable has dozens of local optima.", r"r_\text{sum} \circ s_\text{multi}", _CONCAVE),
    5: ("Deceptive: the slopes lead away from a narrow optimum.", r"r_\text{sum} \circ s_\text{decept}", _CONCAVE),
    6: (
        "All distance variables interact, so they must improve together.",
        rf"r_\text{{nonsep}} \circ {_LINEAR}",
        _CONCAVE,
    ),
    7: (
        "The position along the front is biased by the distance variables.",
        rf"r_\text{{sum}} \circ {_LINEAR} \circ b_\text{{param}}",
        _CONCAVE,
    ),
    8: (
        "The best value of each distance variable changes along the front.",
        rf"r_\text{{sum}} \circ {_LINEAR} \circ b_\text{{param}}",
        _CONCAVE,
    ),
    9: (
        "Deceptive, multimodal, biased and non-separable at once.",
        r"r_\text{nonsep} \circ (s_\text{decept}, s_\text{multi}) \circ b_\text{param}",
        _CONCAVE,
    ),
}


def _radii(m: int) -> Array:
    return 2.0 * np.arange(1, m + 1)


def _front(number: int, m: int, count: int) -> Array:
    if number >= 4:
        directions = simplex(m, count)
        return _radii(m) * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    T = np.zeros((m, count))
    # The last piece of WFG2's front ends at t1 = 1, so evenly spaced t1 reach both ends.
    T[0] = np.linspace(0, 1, count)
    T[1:-1] = np.random.default_rng(0).random((m - 2, count))
    return non_dominated(shape(number, T))


def _concave_distance(F: Array) -> Array:
    """The t_m of each row: the smaller root of Σ ((f_j - t) / 2j)² = 1."""
    weights = _radii(F.shape[1]) ** -2
    a, b, c = weights.sum(), F @ weights, F**2 @ weights - 1
    return (b - np.sqrt((b**2 - a * c).clip(min=0))) / a


def _linear_distance(F: Array) -> Array:
    """The t_m of each row: the root of Σ (f_j - t) / 2j = 1."""
    weights = 1 / _radii(F.shape[1])
    return (F @ weights - 1) / weights.sum()


def wfg(number: int, n_obj: int = 2, n_var: int | None = None) -> Problem:
    description, transformations, form = _ABOUT[number]
    k = max(4, 2 * (n_obj - 1))
    n_var = k + DISTANCE_VARIABLES if n_var is None else n_var
    if n_var <= k:
        raise InputError(f"wfg{number} with {n_obj} objectives needs more than {k} variables, not {n_var}.")
    if number in (2, 3) and n_var % 2:
        raise InputError(f"wfg{number} pairs its variables, so it needs an even number of them, not {n_var}.")
    # Beyond two objectives the front of WFG3 holds more than its line, and is not known.
    known = number != 3 or n_obj == 2
    return Problem(
        f"wfg{number}",
        numbered_variables(0, _radii(n_var), n_var),
        numbered_objectives(n_obj),
        partial(evaluate, number, n_obj, k),
        title=f"WFG{number}",
        description=description,
        formulas=(_FRAME, rf"t = ({transformations})(y)", form, rf"x_1, \ldots, x_{{{k}}} \text{{ set the position}}"),
        credit="Huband, Hingston, Barone and While (2006)",
        reference=(11.0, 11.0) if n_obj == 2 else tuple((_radii(n_obj) + 1).tolist()),
        scale=(1.0,) * n_obj,
        ideal=(0.0,) * n_obj,
        nadir=tuple(_radii(n_obj).tolist()) if known else None,
        front=partial(_front, number, n_obj) if known else None,
        front_distance=_concave_distance if number >= 4 else _linear_distance if number == 3 and known else None,
    )


PROBLEMS: dict[str, Callable[..., Problem]] = {f"wfg{number}": partial(wfg, number) for number in _ABOUT}
