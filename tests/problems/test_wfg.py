import numpy as np
import pytest
from pymoo.problems import get_problem as get_pymoo_problem

from paretoscope.engine.indicators import igd_plus
from paretoscope.problems import InputError, get_problem


@pytest.mark.parametrize("number", range(1, 10))
@pytest.mark.parametrize(("n_obj", "n_var"), [(2, 24), (3, 10), (5, 14)])
def test_values_agree_with_pymoo(number, n_obj, n_var):
    problem = get_problem(f"wfg{number}", n_obj=n_obj, n_var=n_var)
    peer = get_pymoo_problem(f"wfg{number}", n_var=n_var, n_obj=n_obj)
    rng = np.random.default_rng(number)
    anywhere, corners = rng.random((600, n_var)), rng.integers(0, 2, (20, n_var))
    near_the_optimum = rng.uniform(0.348, 0.352, (50, n_var))
    X = np.vstack([anywhere, corners, near_the_optimum]) * problem.upper
    np.testing.assert_array_equal(problem.upper, peer.xu)
    np.testing.assert_allclose(problem.evaluate(X), peer.evaluate(X), rtol=0, atol=1e-10)


@pytest.mark.parametrize("number", range(1, 10))
def test_a_value_does_not_depend_on_the_batch(number):
    problem = get_problem(f"wfg{number}")
    X = np.random.default_rng(0).random((37, 24)) * problem.upper
    np.testing.assert_array_equal(problem.evaluate(X), np.vstack([problem.evaluate(x) for x in X]))


@pytest.mark.parametrize("number", range(2, 8))
def test_optimal_designs_lie_on_the_front(number):
    problem = get_problem(f"wfg{number}")
    Y = np.full((3000, 24), 0.35)
    along = np.linspace(0, 1, 1000)[:, None]
    Y[:, :4] = np.vstack([along * [1, 1, 1, 1], along * [1, 1, 0, 0], 0.349 + along * [0.002] * np.ones(4)])
    F = problem.evaluate(Y * problem.upper)
    assert igd_plus(problem.known_front, F) < 0.005
    assert igd_plus(F, problem.known_front) < 0.05
    np.testing.assert_allclose(problem.known_front.max(axis=0), problem.nadir, atol=1e-12)


@pytest.mark.parametrize(("name", "n_obj"), [("wfg3", 2), ("wfg4", 2), ("wfg7", 4)])
def test_front_distance_is_the_shift_from_the_front(name, n_obj):
    problem = get_problem(name, n_obj=n_obj)
    np.testing.assert_allclose(problem.front_distance(problem.known_front + 0.3), 0.3)


@pytest.mark.parametrize(("name", "n_var", "message"), [("wfg4", 4, "more than 4"), ("wfg2", 7, "even number")])
def test_impossible_sizes_are_refused(name, n_var, message):
    with pytest.raises(InputError, match=message):
        get_problem(name, n_var=n_var)
