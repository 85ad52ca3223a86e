"""Bi-objective problems with analytic Jacobians, from Verhoef's thesis and the UHV papers."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array, Problem, numbered_objectives, numbered_variables
from paretoscope.problems.shapes import non_dominated

THESIS = "W. Verhoef, bachelor thesis, Leiden (2015)"
BEZIER_PAPER = "Maree, Alderliesten and Bosman (2020)"
HYBRID_PAPER = "Ha, Deist and Bosman (2022)"


@kernel
def _squared_distances(X: Array, first: Array, second: Array) -> Array:
    F = np.zeros((len(X), 2))
    for row in range(len(X)):
        for i in range(X.shape[1]):
            F[row, 0] += (X[row, i] - first[i]) ** 2
            F[row, 1] += (X[row, i] - second[i]) ** 2
    return F


@kernel
def _distance_slopes(X: Array, centres: Array) -> Array:
    J = np.empty((len(X), 2, X.shape[1]))
    for row in range(len(X)):
        for k in range(2):
            for i in range(X.shape[1]):
                J[row, k, i] = 2 * (X[row, i] - centres[k, i])
    return J


def _pair(first: Array, second: Array) -> Array:
    return np.stack([first, second], axis=1)


def _on_first_axis(n_var: int, x1: Array) -> Array:
    return np.pad(x1[:, None], ((0, 0), (0, n_var - 1)))


def _two_spheres(centres: Array) -> dict[str, Any]:
    first, second = centres
    return {
        "function": lambda X: _squared_distances(X, first, second),
        "jacobian": lambda X: _distance_slopes(X, centres),
        "efficient_set": lambda count: np.linspace(first, second, count),
        "ideal": (0.0, 0.0),
        "nadir": (1.0, 1.0),
    }


def _problem(name: str, n_var: int, bounds: tuple[float, float], **known: Any) -> Problem:
    variables = numbered_variables(*bounds, n_var)
    problem = Problem(name, variables, numbered_objectives(2), scale=(1.0, 1.0), **known)
    points: Callable[[int], Array] | None = problem.efficient_set
    if points is None:
        return problem
    return replace(problem, front=lambda count: non_dominated(problem.evaluate(points(count))))


def _unbounded(name: str, n_var: int, start: float, **known: Any) -> Problem:
    return _problem(name, n_var, (-1000, 1000), start=(-start, start), reference=(11.0, 11.0), **known)


def verhoef1() -> Problem:
    return _problem(
        "verhoef1",
        2,
        (0, 1),
        **_two_spheres(np.array([[0.0, 0.5], [1.0, 0.5]])),
        title="Two wells (Verhoef 1)",
        description="Be close to two points at once: the best compromises lie on the line between them.",
        formulas=(r"f_1 = x_1^2 + (x_2 - \tfrac12)^2", r"f_2 = (x_1 - 1)^2 + (x_2 - \tfrac12)^2"),
        credit=THESIS,
        reference=(1.25, 1.25),
        best_hypervolumes={100: 1.392663},
    )


def verhoef2() -> Problem:
    def jacobian(X: Array) -> Array:
        x1, x2 = X.T
        return 2 * _pair(_pair(x1 * x2**2, (x1**2 - 1) * x2), _pair((x2**2 - 1) * x1, x2 * x1**2))

    def arc(count: int) -> Array:
        angle = np.linspace(0, math.pi / 2, count)
        return _pair(np.sin(angle), np.cos(angle))

    return _problem(
        "verhoef2",
        2,
        (0, 1),
        function=lambda X: 1 - (1 - X**2) * X[:, ::-1] ** 2,
        jacobian=jacobian,
        efficient_set=arc,
        title="Quarter circle (Verhoef 2)",
        description="The efficient set is an arc, and the front bulges away from the ideal point.",
        formulas=(r"f_1 = 1 - (1 - x_1^2)\,x_2^2", r"f_2 = 1 - (1 - x_2^2)\,x_1^2"),
        credit=THESIS,
        reference=(1.0, 1.0),
        ideal=(0.0, 0.0),
        nadir=(1.0, 1.0),
        best_hypervolumes={100: 0.163665},
    )


def bi_sphere(n_var: int = 2) -> Problem:
    return _unbounded(
        "bi-sphere",
        n_var,
        5,
        **_two_spheres(_on_first_axis(n_var, np.array([0.0, 1.0]))),
        title="Bi-sphere",
        description="The easiest case: two bowls, a straight Pareto set and no local optima.",
        formulas=(r"f_1 = \lVert x \rVert^2", r"f_2 = \lVert x - e_1 \rVert^2"),
        credit=BEZIER_PAPER,
        best_hypervolumes={9: 120.78767307497085, 10: 120.79339491856118, 100: 120.830158145179},
    )


def curve_ps() -> Problem:
    centres, weights = np.eye(2), np.array([[1, 0.01], [1, 1]])

    def curve(count: int) -> Array:
        # The minima of w f1 + (1 - w) f2, crowded toward w = 1, where x2 falls steeply.
        w = 1 - np.linspace(0, 1, count) ** 3
        return _pair(w, (1 - w) / (1 - 0.99 * w))

    return _unbounded(
        "curve-ps",
        2,
        10,
        function=lambda X: (weights * (X[:, None, :] - centres) ** 2).sum(axis=2),
        jacobian=lambda X: 2 * weights * (X[:, None, :] - centres),
        efficient_set=curve,
        title="Curved Pareto set",
        description="The Pareto set turns a sharp corner, so no straight line of designs can follow it.",
        formulas=(r"f_1 = (x_1 - 1)^2 + 0.01\,x_2^2", r"f_2 = x_1^2 + (x_2 - 1)^2"),
        credit=BEZIER_PAPER,
        ideal=(0.0, 0.0),
        nadir=(1.01, 2.0),
        best_hypervolumes={10: 120.77167589240909},
    )


def _sphere_rosenbrock(X: Array) -> Array:
    head, tail = X[:, :-1], X[:, 1:]
    return _pair((X**2).mean(axis=1), (100 * (tail - head**2) ** 2 + (1 - head) ** 2).mean(axis=1))


def _sphere_rosenbrock_jacobian(X: Array) -> Array:
    head, tail = X[:, :-1], X[:, 1:]
    valley = np.zeros_like(X)
    valley[:, :-1] = -400 * head * (tail - head**2) - 2 * (1 - head)
    valley[:, 1:] += 200 * (tail - head**2)
    return _pair(2 * X / X.shape[1], valley / (X.shape[1] - 1))


def _rosenbrock_valley(count: int) -> Array:
    """The Pareto set for two variables, where the two gradients are opposed."""
    # x2 df2/dx1 = x1 df2/dx2 is a quadratic in x2: 400 x1 x2^2 + b x2 - 200 x1^3 = 0.
    x1 = np.linspace(1e-9, 1, count)
    b = 2 - 400 * x1**3 + 198 * x1
    return _pair(x1, (np.sqrt(b**2 + 320_000 * x1**4) - b) / (800 * x1))


def sphere_rosenbrock(n_var: int = 2) -> Problem:
    best = {2: 120.84630864447, 5: 120.76388268975, 10: 120.65080772674}
    best |= {20: 120.55822525433, 40: 120.50338679552, 80: 120.47476480155}
    return _unbounded(
        "sphere-rosenbrock",
        n_var,
        10,
        function=_sphere_rosenbrock,
        jacobian=_sphere_rosenbrock_jacobian,
        efficient_set=_rosenbrock_valley if n_var == 2 else None,
        title="Sphere and Rosenbrock",
        description="The Pareto set runs along a narrow, bent valley, which makes gradient steps zigzag.",
        formulas=(
            r"f_1 = \tfrac1n \lVert x \rVert^2",
            r"f_2 = \tfrac{1}{n-1} \textstyle\sum_i \big[100\,(x_{i+1} - x_i^2)^2",
            r"\qquad + (1 - x_i)^2\big]",
        ),
        credit=HYBRID_PAPER,
        ideal=(0.0, 0.0),
        nadir=(1.0, 1.0),
        best_hypervolumes={9: best[n_var]} if n_var in best else {},
    )


def sphere_rastrigin(n_var: int = 2) -> Problem:
    centre = _on_first_axis(n_var, np.array([0.5]))

    def function(X: Array) -> Array:
        Z = X - centre
        return _pair((X**2).sum(axis=1), 10 * n_var + (Z**2 - 10 * np.cos(math.tau * Z)).sum(axis=1))

    def jacobian(X: Array) -> Array:
        Z = X - centre
        return _pair(2 * X, 2 * Z + 10 * math.tau * np.sin(math.tau * Z))

    return _unbounded(
        "sphere-rastrigin",
        n_var,
        10,
        function=function,
        jacobian=jacobian,
        efficient_set=lambda count: _on_first_axis(n_var, np.linspace(0, 0.5, count)),
        title="Sphere and Rastrigin",
        description="The second objective is an egg carton of local optima that trap gradient methods.",
        formulas=(
            r"f_1 = \lVert x \rVert^2, \quad z = x - \tfrac12 e_1",
            r"f_2 = 10n + \textstyle\sum_i [z_i^2 - 10\cos 2\pi z_i]",
        ),
        credit=HYBRID_PAPER,
        ideal=(0.0, 0.0),
        nadir=(0.25, 20.25),
        best_hypervolumes={9: 119.63016143053532},
    )


def bi_cosine(n_var: int = 2) -> Problem:
    centres = _on_first_axis(n_var, np.array([0.0, 1.0]))

    def function(X: Array) -> Array:
        squared = _squared_distances(X, centres[0], centres[1])
        return squared * (1 - 0.6 * np.cos(0.2 * math.pi * np.sqrt(squared)))

    def jacobian(X: Array) -> Array:
        Z = X[:, None, :] - centres
        phase = 0.2 * math.pi * np.linalg.norm(Z, axis=2, keepdims=True)
        return (2 - 1.2 * np.cos(phase) + 0.6 * phase * np.sin(phase)) * Z

    worst = 1 - 0.6 * math.cos(0.2 * math.pi)
    return _unbounded(
        "bi-cosine",
        n_var,
        10,
        function=function,
        jacobian=jacobian,
        efficient_set=lambda count: np.linspace(centres[0], centres[1], count),
        title="Bi-cosine",
        description="Two bowls with ripples: rings of local optima surround an easy centre.",
        formulas=(
            r"f_1 = \kappa(\lVert x \rVert), \quad f_2 = \kappa(\lVert x - e_1 \rVert)",
            r"\kappa(\rho) = \rho^2\,(1 - 0.6\cos 0.2\pi\rho)",
        ),
        credit=HYBRID_PAPER,
        ideal=(0.0, 0.0),
        nadir=(worst, worst),
        best_hypervolumes={9: 120.95666525175137},
    )


THESIS_PROBLEMS: dict[str, Callable[..., Problem]] = {"verhoef1": verhoef1, "verhoef2": verhoef2}
UHV_PROBLEMS: dict[str, Callable[..., Problem]] = {
    "bi-sphere": bi_sphere,
    "curve-ps": curve_ps,
    "sphere-rosenbrock": sphere_rosenbrock,
    "sphere-rastrigin": sphere_rastrigin,
    "bi-cosine": bi_cosine,
}
