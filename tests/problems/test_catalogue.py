"""What every built-in problem offers, and how a wrong request is refused."""

import numpy as np
import pytest

from paretoscope.problems import InputError, get_problem
from paretoscope.problems.catalogue import problem_names, scalable_sizes


@pytest.mark.parametrize("name", problem_names())
def test_a_problem_is_described_and_can_be_rebuilt_from_its_recipe(name):
    problem = get_problem(name)
    assert problem.name == name
    assert all([problem.title, problem.description, problem.formulas, problem.credit])
    assert all(line.count("{") == line.count("}") for line in problem.formulas)
    assert len(problem.reference) == problem.n_obj
    X = np.random.default_rng(1).uniform(problem.start_lower, problem.start_upper, (5, problem.n_var))
    given = X.copy()
    F = problem.evaluate(X)
    assert F.shape == (5, problem.n_obj)
    assert np.isfinite(F).all()
    np.testing.assert_array_equal(X, given)
    np.testing.assert_allclose(get_problem(**problem.recipe).evaluate(X[2]), F[2:3], rtol=1e-12)


def test_sizes_are_kept_in_the_recipe():
    problem = get_problem(**get_problem("dtlz2", n_var=np.int64(9), n_obj=4).recipe)
    assert (problem.n_var, problem.n_obj) == (9, 4)
    assert [scalable_sizes(name) for name in ("verhoef1", "zdt1", "dtlz1")] == [[], ["n_var"], ["n_var", "n_obj"]]


@pytest.mark.parametrize(
    ("name", "sizes", "message"),
    [
        ("zdt5", {}, "no problem 'zdt5'. Choose from: verhoef1"),
        ("zdt1", {"n_obj": 3}, "always has n_obj = 2, not 3"),
        ("verhoef1", {"n_var": 3}, "always has n_var = 2, not 3"),
        ("zdt1", {"n_var": 1}, "from 2 to 200, not 1"),
        ("zdt1", {"n_var": 2.5}, "whole number"),
        ("dtlz2", {"n_obj": 16}, "from 2 to 15, not 16"),
    ],
)
def test_a_wrong_request_says_what_is_allowed(name, sizes, message):
    with pytest.raises(InputError, match=message):
        get_problem(name, **sizes)


def test_points_of_the_wrong_width_are_refused():
    with pytest.raises(InputError, match=r"shape \(k, 2\), not \(4, 3\)"):
        get_problem("verhoef1").evaluate(np.zeros((4, 3)))
