"""The ZDT problems (Zitzler, Deb and Thiele, 2000): f2 = g · h(f1, g), with the front at g = 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from paretoscope.problems.problem import Array, Problem, numbered_objectives, numbered_variables
from paretoscope.problems.shapes import non_dominated

LINEAR_G = r"g = 1 + \tfrac{9}{n-1} \textstyle\sum_{i>1} x_i"
CONVEX_H = r"f_1 = x_1, \quad f_2 = g\,(1 - \sqrt{f_1/g})"


@dataclass(frozen=True)
class _Parts:
    description: str
    formulas: tuple[str, ...]
    n_var: int = 30
    f1: Callable[[Array], Array] = np.asarray
    g: Callable[[Array], Array] = lambda rest: 1 + 9 * rest.mean(axis=1)
    h: Callable[[Array, Array], Array] = lambda f1, g: 1 - np.sqrt(f1 / g)
    rest_bounds: tuple[float, float] = (0, 1)
    least_f1: float = 0


_PARTS = {
    "zdt1": _Parts("A convex front; all variables but the first must reach zero.", (CONVEX_H, LINEAR_G)),
    "zdt2": _Parts(
        "A concave front, of which a weighted sum finds only the ends.",
        (r"f_1 = x_1, \quad f_2 = g\,(1 - (f_1/g)^2)", LINEAR_G),
        h=lambda f1, g: 1 - (f1 / g) ** 2,
    ),
    "zdt3": _Parts(
        "The front falls apart into five pieces.",
        (r"f_1 = x_1", r"f_2 = g - \sqrt{f_1 g} - f_1 \sin 10\pi f_1", LINEAR_G),
        h=lambda f1, g: 1 - np.sqrt(f1 / g) - f1 / g * np.sin(10 * np.pi * f1),
    ),
    "zdt4": _Parts(
        "A great many local fronts lie behind the true one.",
        (CONVEX_H, r"g = 1 + \textstyle\sum_{i>1} [10 + x_i^2 - 10\cos 4\pi x_i]"),
        n_var=10,
        g=lambda rest: 1 + (10 + rest**2 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1),
        rest_bounds=(-5, 5),
    ),
    "zdt6": _Parts(
        "Solutions crowd at one end of a concave front, and thin out as they near it.",
        (
            r"f_1 = 1 - e^{-4x_1} \sin^6 6\pi x_1",
            r"f_2 = g\,(1 - (f_1/g)^2)",
            r"g = 1 + 9\,(\tfrac{1}{n-1} \textstyle\sum_{i>1} x_i)^{1/4}",
        ),
        n_var=10,
        f1=lambda x1: 1 - np.exp(-4 * x1) * np.sin(6 * np.pi * x1) ** 6,
        g=lambda rest: 1 + 9 * rest.mean(axis=1) ** 0.25,
        h=lambda f1, g: 1 - (f1 / g) ** 2,
        least_f1=0.2807753188,
    ),
}


def zdt(name: str, n_var: int) -> Problem:
    parts = _PARTS[name]

    def function(X: Array) -> Array:
        f1, g = parts.f1(X[:, 0]), parts.g(X[:, 1:])
        return np.column_stack([f1, g * parts.h(f1, g)])

    def front(count: int) -> Array:
        f1 = np.linspace(parts.least_f1, 1, count)
        return non_dominated(np.column_stack([f1, parts.h(f1, np.ones(count))]))

    def efficient_set(count: int) -> Array:
        X = np.pad(np.linspace(0, 1, count)[:, None], ((0, 0), (0, n_var - 1)))
        return X[np.isin(X[:, 0], front(count)[:, 0])] if name == "zdt3" else X

    bounds = np.array([(0, 1)] + [parts.rest_bounds] * (n_var - 1))
    dense = front(2000)
    return Problem(
        name,
        numbered_variables(bounds[:, 0], bounds[:, 1], n_var),
        numbered_objectives(2),
        function,
        title=name.upper(),
        description=parts.description,
        formulas=parts.formulas,
        credit="Zitzler, Deb and Thiele (2000)",
        reference=(1.1, 1.1),
        scale=(1.0, 1.0),
        ideal=tuple(dense.min(axis=0).tolist()),
        nadir=tuple(dense.max(axis=0).tolist()),
        front=front,
        efficient_set=efficient_set,
    )


PROBLEMS: dict[str, Callable[..., Problem]] = {
    name: partial(zdt, name, n_var=parts.n_var) for name, parts in _PARTS.items()
}
