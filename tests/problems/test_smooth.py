"""The problems with analytic Jacobians."""

import math

import numpy as np
import pytest

from paretoscope.engine import indicators
from paretoscope.problems import get_problem
from paretoscope.problems.catalogue import scalable_sizes
from paretoscope.problems.smooth import THESIS_PROBLEMS, UHV_PROBLEMS

NAMES = [*THESIS_PROBLEMS, *UHV_PROBLEMS]
SIZED = [(name, 2) for name in NAMES] + [(name, 7) for name in NAMES if scalable_sizes(name)]


@pytest.mark.parametrize(
    ("name", "x", "f"),
    [
        ("verhoef1", [0.25, 1], [5 / 16, 13 / 16]),
        ("verhoef2", [0.5, 1], [0.25, 1]),
        ("bi-sphere", [3, -1, 2], [14, 9]),
        ("curve-ps", [3, 10], [5, 90]),
        ("sphere-rosenbrock", [1, 2, 2], [3, (100 + 401) / 2]),
        ("sphere-rastrigin", [0, 1, 0.25], [17 / 16, 20.25 + 1 + 10.0625]),
        ("bi-cosine", [3, 0, 4], [40, 20 * (1 - 0.6 * math.cos(0.2 * math.pi * 20**0.5))]),
    ],
)
def test_values_worked_by_hand(name, x, f):
    assert get_problem(name, n_var=len(x)).evaluate(x)[0] == pytest.approx(f)


@pytest.mark.parametrize(("name", "n_var"), SIZED)
def test_the_jacobian_equals_central_differences(name, n_var):
    problem = get_problem(name, n_var=n_var)
    X = np.random.default_rng(1).uniform(problem.start_lower, problem.start_upper, (20, n_var))
    X[0] = 0
    slopes = [(problem.evaluate(X + h) - problem.evaluate(X - h)) / 2e-5 for h in 1e-5 * np.eye(n_var)]
    np.testing.assert_allclose(problem.jacobian(X), np.stack(slopes, axis=2), rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_the_front_is_what_a_fine_grid_finds(name):
    problem, axis = get_problem(name), np.linspace(-0.25, 1.25, 301)
    X = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2).clip(problem.lower, problem.upper)
    F = problem.evaluate(X)
    found, front = F[indicators.non_dominated(F)], problem.known_front
    assert len(front) == 1000
    assert not (found[:, None] < front - 1e-9).all(axis=2).any()
    assert indicators.igd_plus(front / problem.nadir, found / problem.nadir) < 1e-3
    assert front.min(axis=0) == pytest.approx(problem.ideal, abs=1e-6)
    assert front.max(axis=0) == pytest.approx(problem.nadir, abs=1e-6)


@pytest.mark.parametrize(("name", "whole"), [("verhoef1", 1.25**2 - 1 / 6), ("verhoef2", 1 / 6)])
def test_the_front_has_the_hypervolume_of_its_integral(name, whole):
    problem = get_problem(name)
    assert indicators.hypervolume(problem.front(20_000), problem.reference) == pytest.approx(whole, abs=1e-4)


@pytest.mark.parametrize("name", NAMES)
def test_the_best_hypervolumes_are_those_of_the_best_subsets_of_the_front(name):
    problem = get_problem(name)
    f1, f2 = problem.known_front[np.argsort(problem.known_front[:, 0])].T
    right, top = problem.reference
    # best[j]: the most that `size` points can cover when j is the rightmost of them.
    best, step = (right - f1) * (top - f2), np.triu((right - f1) * (f2[:, None] - f2))
    for size in range(2, max(problem.best_hypervolumes) + 1):
        best = (best[:, None] + step - np.tri(len(f1)) * 1e9).max(axis=0)
        if size in problem.best_hypervolumes:
            assert -1e-6 < problem.best_hypervolumes[size] - best.max() < 2e-4
